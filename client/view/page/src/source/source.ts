// Where frames come from: a camera, a video file, or a finished run.

import type { FrameResult, Surface } from "../service/messages";

/** A frame with its own result. They are only ever drawn together. */
export interface Shot {
  picture?: ImageBitmap | HTMLVideoElement;
  result?: FrameResult;
  /** Of a live frame, on the clock of `performance.now`. */
  capturedMs?: number;
}

export interface Screen {
  show(shot: Shot): void;
  /** The id of the picture that the surface is to wear, or "". */
  outfit(): string;
}

export interface Source {
  /**
   * Shows frames, tracked if there is a surface, until `signal` aborts or something fails. Calls
   * `working` once the server has answered.
   */
  run(surface: Surface | undefined, signal: AbortSignal, working: () => void): Promise<void>;
  /** The frame on the screen, at its full size. */
  still?(): Promise<Blob>;
  /** The outfit has changed. */
  redraw?(): void;
  /** `lamina view` has lost what it was given. */
  forget?(): void;
  close?(): void;
}

export const sleep = (ms: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, ms));
