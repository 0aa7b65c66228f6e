// Plays numbered frames at their own pace, skipping those that it is too slow for.

import type { Mark } from "../service/messages";
import type { Timeline } from "../ui/timeline";
import type { Screen, Shot } from "./source";

const nextPaint = (): Promise<number> => new Promise(requestAnimationFrame);

export class Player {
  readonly marks: Mark[] = [];
  /** No more marks will come, so the end leads back to the start. */
  whole = false;
  private stale = true;
  private shown = -1;
  private seconds = 0;

  constructor(
    private readonly screen: Screen,
    protected readonly timeline: Timeline,
    private readonly load: (index: number) => Promise<Shot>,
  ) {}

  redraw(): void {
    this.stale = true;
  }

  async run(signal: AbortSignal): Promise<void> {
    const ended = (): boolean => signal.aborted;
    for (let before = await nextPaint(); !ended();) {
      const now = await nextPaint();
      // A hidden tab gets no paints, and is not meant to play on.
      const wanted = this.advance(Math.min(0.25, (now - before) / 1000));
      before = now;
      if (wanted < 0 || (wanted === this.shown && !this.stale)) continue;
      this.stale = false;
      const shot = await this.load(wanted);
      if (ended()) return;
      this.shown = wanted;
      this.screen.show(shot);
      this.timeline.shows(wanted, shot.result?.number ?? wanted);
      if (shot.picture instanceof ImageBitmap) shot.picture.close();
    }
  }

  /** The index that is due, or -1. */
  private advance(elapsed: number): number {
    const last = this.marks.length - 1;
    if (last < 0) return -1;
    const at = (index: number): number => this.marks[index]?.seconds ?? Infinity;
    let index = Math.min(last, this.timeline.takeSeek() ?? Math.max(0, this.shown));
    if (index !== this.shown || !this.timeline.playing) {
      this.seconds = at(index);
      return index;
    }
    // High-speed footage is shown in slow motion, and a time lapse sped up.
    const interval = (at(last) - at(0)) / Math.max(1, last);
    this.seconds += interval < 1 / 125 || interval > 1 ? elapsed * 30 * interval : elapsed;
    while (index < last && at(index + 1) <= this.seconds) index++;
    if (this.shown < last || this.seconds < at(last) + interval) return index;
    this.seconds = this.whole ? at(0) : at(last);
    return this.whole ? 0 : last;
  }
}
