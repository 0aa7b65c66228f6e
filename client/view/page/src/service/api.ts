// The requests that `lamina view` answers. api.cc has the other side.

import { type FrameResult, type RunProgress, type Start, type Surface, unpack } from "./messages";

/**
 * unreachable: `lamina view` has ended. service: it cannot reach its server. gone: it has forgotten
 * what an id named. refused: the request itself is at fault.
 */
export type FailureKind = "unreachable" | "service" | "gone" | "refused";

export class Failure extends Error {
  constructor(
    readonly kind: FailureKind,
    message: string,
  ) {
    super(message);
  }
}

type Query = Record<string, string | number>;

function unreachable(): never {
  throw new Failure("unreachable", "");
}

async function request(
  method: string,
  path: string,
  query: Query = {},
  body?: Blob,
): Promise<Response> {
  const parameters = new URLSearchParams(
    Object.entries(query).map(([name, value]) => [name, String(value)]),
  );
  const response = await fetch(`api/${path}?${parameters.toString()}`, { method, body }).catch(
    unreachable,
  );
  if (response.ok) return response;
  if (!response.headers.get("Content-Type")?.includes("json"))
    throw new Failure("refused", response.statusText);
  const { kind, message } = await parse<Failure>(response);
  throw new Failure(kind, message);
}

async function parse<T>(response: Response | Promise<Response>): Promise<T> {
  return JSON.parse(await (await response).text().catch(unreachable), unpack) as T;
}

async function file(response: Promise<Response>): Promise<Blob> {
  return (await response).blob().catch(unreachable);
}

function upload<T>(path: string, body: File, query: Query = {}): Promise<T> {
  return parse(request("POST", path, { ...query, name: body.name }, body));
}

export interface Point {
  x: number;
  y: number;
}

/** Lengths are in mm. With corners, which go clockwise, the picture is a photo. */
export interface TemplateSize {
  width: number;
  photo?: { height: number; corners: Point[] };
}

export const start = (): Promise<Start> => parse(request("GET", "start"));

export function addSurface(
  picture: File,
  { width, photo }: TemplateSize,
): Promise<{ surface: Surface; notices: string[] }> {
  const query: Query = photo ? { width, height: photo.height } : { width };
  photo?.corners.forEach(({ x, y }, i) => Object.assign(query, { [`x${i}`]: x, [`y${i}`]: y }));
  return upload("surfaces", picture, query);
}

export const addOutfit = (
  picture: File,
  surface: string,
): Promise<{ id: string; notices: string[] }> => upload("outfits", picture, { surface });

export const addVideo = (video: File): Promise<{ id: string; frames: number }> =>
  upload("videos", video);

export const videoFrame = (video: string, index: number): Promise<Blob> =>
  file(request("GET", `videos/${video}/frames/${index}`));

export const openTrack = (
  surface: string,
  width: number,
  height: number,
): Promise<{ id: string }> => parse(request("POST", "tracks", { surface, width, height }));

export const trackFrame = (
  track: string,
  jpeg: Blob,
  seconds: number,
  outfit: string,
): Promise<FrameResult> =>
  parse(request("POST", `tracks/${track}/frames`, { seconds, outfit }, jpeg));

export const addRun = (surface: string, video: string): Promise<{ id: string }> =>
  parse(request("POST", "runs", { surface, video }));

export const runProgress = (run: string, from: number): Promise<RunProgress> =>
  parse(request("GET", `runs/${run}`, { from }));

export const runFrame = (run: string, index: number, outfit: string): Promise<FrameResult> =>
  parse(request("GET", `runs/${run}/frames/${index}`, { outfit }));

export const zip = (kind: "surfaces" | "runs", id: string): Promise<Blob> =>
  file(request("GET", `${kind}/${id}/zip`));

export const textureAddress = (kind: "surfaces" | "outfits", id: string): string =>
  `api/${kind}/${id}/texture`;

/** Also gets through while the page is closing. */
export function close(kind: "tracks" | "videos" | "runs", id: string): void {
  navigator.sendBeacon(`api/${kind}/${id}/close`);
}
