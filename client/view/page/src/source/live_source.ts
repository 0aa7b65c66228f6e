// A camera's frames, each sent to the service and shown when its own answer comes.

import * as api from "../service/api";
import type { Surface } from "../service/messages";
import { capture } from "./capture";
import { type Screen, sleep, type Source } from "./source";

// Two hide a distant server's round trip. Frames beyond them are skipped, so that none grows old.
const mostInFlight = 2;
// Without an answer for this long, the camera is shown bare.
const patienceMs = 700;

interface Track {
  id: string;
  width: number;
  height: number;
  inFlight: number;
  working: () => void;
  end: (error?: Error) => void;
}

export class LiveSource implements Source {
  private readonly video = document.createElement("video");
  private track?: Track;
  private shownMs = 0;
  private answeredMs = 0;
  private closed = false;

  constructor(
    readonly stream: MediaStream,
    private readonly screen: Screen,
  ) {
    this.video.muted = this.video.playsInline = true;
    this.video.srcObject = stream;
    this.awaitFrame();
  }

  async run(surface: Surface | undefined, signal: AbortSignal, working: () => void): Promise<void> {
    await this.video.play();
    // A session has one size of frame, and a camera that is turned changes it.
    while (surface && !signal.aborted && !this.closed) await this.follow(surface, signal, working);
  }

  async still(): Promise<Blob> {
    return (await capture(this.video, 0.95)).jpeg;
  }

  close(): void {
    this.closed = true;
    this.track?.end();
    for (const track of this.stream.getTracks()) track.stop();
  }

  private async follow(surface: Surface, signal: AbortSignal, working: () => void): Promise<void> {
    const { videoWidth: width, videoHeight: height } = this.video;
    if (width === 0) return sleep(100);
    const { id } = await api.openTrack(surface.id, width, height);
    let track: Track | undefined;
    try {
      if (signal.aborted) return;
      await new Promise<void>((resolve, reject) => {
        const end = (error?: Error): void => (error ? reject(error) : resolve());
        this.track = track = { id, width, height, inFlight: 0, working, end };
        signal.addEventListener("abort", () => end());
      });
    } finally {
      if (this.track === track) this.track = undefined;
      api.close("tracks", id);
    }
  }

  private awaitFrame(): void {
    this.video.requestVideoFrameCallback((now, { captureTime }) => {
      if (this.closed) return;
      this.awaitFrame();
      this.takeFrame(captureTime ?? now);
    });
  }

  private takeFrame(capturedMs: number): void {
    const track = this.track;
    if (
      track &&
      (track.width !== this.video.videoWidth || track.height !== this.video.videoHeight)
    ) {
      track.end();
    } else if (track && track.inFlight < mostInFlight) {
      this.send(track, capturedMs).catch((error: unknown) => track.end(error as Error));
    } else if (!track || performance.now() - this.answeredMs > patienceMs) {
      this.screen.show({ picture: this.video, capturedMs });
    }
  }

  private async send(track: Track, capturedMs: number): Promise<void> {
    track.inFlight++;
    const { jpeg, picture } = await capture(this.video, 0.9);
    try {
      const result = await api.trackFrame(track.id, jpeg, capturedMs / 1000, this.screen.outfit());
      const dressed = result.picture && (await createImageBitmap(result.picture));
      if (this.track === track && result.status !== "dropped" && capturedMs > this.shownMs) {
        this.shownMs = capturedMs;
        this.answeredMs = performance.now();
        track.working();
        this.screen.show({ picture: dressed ?? picture, result, capturedMs });
      }
      dressed?.close();
    } finally {
      track.inFlight--;
      picture.close();
    }
  }
}
