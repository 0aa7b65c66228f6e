/** Records a camera at its full frame rate, whatever the tracking keeps up with. */
export class Recorder {
  private readonly recorder: MediaRecorder;
  private readonly beganMs = performance.now();
  /** Comes after `stop`, or when the camera ends. */
  readonly file: Promise<File>;

  constructor(stream: MediaStream) {
    this.recorder = new MediaRecorder(stream, { videoBitsPerSecond: 12e6 });
    const pieces: Blob[] = [];
    this.recorder.addEventListener("dataavailable", ({ data }) => pieces.push(data));
    this.file = new Promise((resolve) => {
      this.recorder.addEventListener("stop", () => {
        const extension = pieces[0]?.type.includes("mp4") ? "mp4" : "webm";
        resolve(new File(pieces, `recording.${extension}`));
      });
    });
    this.recorder.start(1000);
  }

  get seconds(): number {
    return (performance.now() - this.beganMs) / 1000;
  }

  stop(): void {
    this.recorder.stop();
  }
}
