// What `lamina view` sends. page_json.cc has the other side.

export type Verdict = "tracked" | "doubtful" | "lost";

export interface Surface {
  id: string;
  faces: Uint32Array;
  /** u, v for each entry of `faces`, or empty. */
  cornerUvs: Float32Array;
  /** The square root of its area. */
  size: number;
  metresPerUnit: number | null;
  textured: boolean;
  savable: boolean;
}

/** One value, or one x, y, z, for each vertex. */
export interface Mesh {
  vertices: Float32Array;
  /** In the camera's image, with the depth. */
  pixels?: Float32Array;
  curvature: Float32Array;
  strain?: Float32Array;
  uncertainty?: Float32Array;
  unseen?: Float32Array;
}

export interface FrameResult {
  number: number;
  status: string;
  verdict: Verdict;
  /** Why it is lost or doubtful. */
  reason: string;
  warnings: string[];
  serverMs: number;
  seenShare?: number;
  camera?: { width: number; height: number; focalPx: number; deviationPx: number };
  mesh?: Mesh;
  picture?: Blob;
}

export interface Mark {
  seconds: number;
  /** Absent for a frame that has not been tracked. */
  verdict?: Verdict;
}

export interface RunProgress {
  marks: Mark[];
  finished: boolean;
  expectedFrames: number;
  notices: string[];
}

export interface Start {
  server: string;
  /** Of the result or the mesh on the command line. */
  name?: string;
  surface?: Surface;
  run?: string;
  calibratedSize?: [number, number];
}

function bytesOf(base64: string): ArrayBuffer {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes.buffer;
}

const floatFields = new Set([
  "cornerUvs",
  "vertices",
  "pixels",
  "curvature",
  "strain",
  "uncertainty",
  "unseen",
]);

/** For JSON.parse: arrays and pictures travel as base64. */
export function unpack(key: string, value: unknown): unknown {
  if (typeof value !== "string") return value;
  if (key === "faces") return new Uint32Array(bytesOf(value));
  if (key === "picture") return new Blob([bytesOf(value)], { type: "image/jpeg" });
  return floatFields.has(key) ? new Float32Array(bytesOf(value)) : value;
}
