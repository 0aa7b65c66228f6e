// A video file. `lamina view` decodes it, so it may be of any kind that `lamina reconstruct` reads.

import * as api from "../service/api";
import { Held } from "../service/held";
import type { Surface } from "../service/messages";
import type { Timeline } from "../ui/timeline";
import { Player } from "./player";
import { RunPlayer } from "./run_player";
import type { Screen, Source } from "./source";

export class VideoSource implements Source {
  readonly video: Held<{ id: string; frames: number }>;
  private player?: Player;

  /** `savable` is told the id of the run while it can be saved. */
  constructor(
    file: File,
    private readonly screen: Screen,
    private readonly timeline: Timeline,
    private readonly savable: (run?: string) => void,
  ) {
    this.video = new Held(() => api.addVideo(file));
  }

  async run(surface: Surface | undefined, signal: AbortSignal, working: () => void): Promise<void> {
    const video = await this.video.get();
    if (!surface) return this.preview(video.id, video.frames, signal, working);
    const { id } = await api.addRun(surface.id, video.id);
    const end = (): void => api.close("runs", id);
    if (signal.aborted) end();
    signal.throwIfAborted();
    signal.addEventListener("abort", () => {
      this.savable();
      end();
    });
    const player = (this.player = new RunPlayer(id, this.screen, this.timeline));
    await player.follow(signal, working, () => this.savable(id));
  }

  async still(): Promise<Blob> {
    this.timeline.playing = false;
    return api.videoFrame((await this.video.get()).id, this.timeline.shown);
  }

  redraw(): void {
    this.player?.redraw();
  }

  forget(): void {
    this.video.forget();
  }

  close(): void {
    this.video.release(({ id }) => api.close("videos", id));
  }

  private async preview(
    id: string,
    frames: number,
    signal: AbortSignal,
    working: () => void,
  ): Promise<void> {
    signal.throwIfAborted();
    const player = (this.player = new Player(this.screen, this.timeline, async (index) => {
      try {
        return { picture: await createImageBitmap(await api.videoFrame(id, index)) };
      } catch (error) {
        // A frame may be damaged, and a video's count only an estimate.
        if (error instanceof api.Failure && error.kind === "refused") return {};
        throw error;
      }
    }));
    const usualCount = 300;
    for (let i = 0; i < (frames || usualCount); i++) player.marks.push({ seconds: i / 30 });
    player.whole = true;
    this.timeline.open(player.marks);
    this.timeline.update();
    working();
    await player.run(signal);
  }
}
