// The play button, and the bar that marks each frame as tracked, doubtful or lost.

import type { Mark, Verdict } from "../service/messages";
import { box, button, canvas, input, setText } from "./dom";

// Trouble is drawn last and taller, so that it shows among any number of frames and without colour.
const heights: [Verdict, number][] = [
  ["tracked", 0.25],
  ["doubtful", 0.6],
  ["lost", 1],
];

export class Timeline {
  /** The index of the frame on the screen. */
  shown = 0;
  private readonly slider = input("playhead");
  private marks: readonly Mark[] = [];
  private length = 0;
  private seek?: number;
  private isPlaying = false;

  constructor() {
    button("play").addEventListener("click", () => (this.playing = !this.playing));
    button("next-trouble").addEventListener("click", () => this.goTo(this.nextTrouble()));
    this.slider.addEventListener("input", () => this.goTo(this.slider.valueAsNumber));
    this.slider.addEventListener("keydown", (event) => {
      if (event.key !== " ") return;
      event.preventDefault();
      this.playing = !this.playing;
    });
    new ResizeObserver(() => this.drawMarks()).observe(box("track"));
  }

  get playing(): boolean {
    return this.isPlaying;
  }

  set playing(playing: boolean) {
    this.isPlaying = playing;
    setText("play", playing ? "Pause" : "Play");
  }

  /** `marks` may grow. */
  open(marks: readonly Mark[]): void {
    this.marks = marks;
    this.seek = undefined;
    this.playing = !matchMedia("(prefers-reduced-motion)").matches;
    box("transport").hidden = false;
    this.update(0);
  }

  close(): void {
    this.shown = 0;
    box("transport").hidden = true;
  }

  /** `expected` is how many frames there will be, or 0 if that is not known, while more will come. */
  update(expected?: number): void {
    const count = this.marks.length;
    this.length = Math.max(count, expected ?? 0);
    this.slider.max = String(Math.max(0, this.length - 1));
    for (const [verdict] of heights) {
      const number = this.marks.filter((mark) => mark.verdict === verdict).length;
      setText(`tally-${verdict}`, `${number} ${verdict}`);
      box(`tally-${verdict}`).hidden = !this.marks[0]?.verdict;
    }
    button("next-trouble").hidden = this.nextTrouble() < 0;
    const share = expected ? ` of ${this.length}` : "";
    const work =
      count === 0
        ? "Reading the video and estimating its camera…"
        : `Tracking: ${count}${share} frames…`;
    setText("progress", expected === undefined ? "" : work);
    this.drawMarks();
  }

  /** The index that the user has asked for since the last call. */
  takeSeek(): number | undefined {
    const seek = this.seek;
    this.seek = undefined;
    return seek;
  }

  /** `frame` is its number in the source, of which the run may be a part. */
  shows(index: number, frame: number): void {
    this.shown = index;
    const { seconds = 0, verdict } = this.marks[index] ?? {};
    if (this.seek === undefined) this.slider.valueAsNumber = index;
    this.slider.ariaValueText = `Frame ${frame}${verdict ? `, ${seconds.toFixed(2)} s, ${verdict}` : ""}`;
    setText("position", `Frame ${frame}`);
  }

  private goTo(index: number): void {
    this.playing = false;
    this.seek = index;
  }

  /** The start of the next stretch of trouble, around the end if need be; -1 if there is none. */
  private nextTrouble(): number {
    const begins = ({ verdict }: Mark, i: number): boolean =>
      (verdict === "lost" || verdict === "doubtful") && this.marks[i - 1]?.verdict !== verdict;
    const here = this.slider.valueAsNumber;
    const later = this.marks.findIndex((mark, i) => i > here && begins(mark, i));
    return later >= 0 ? later : this.marks.findIndex(begins);
  }

  private drawMarks(): void {
    const bar = canvas("marks");
    const width = (bar.width = bar.clientWidth * devicePixelRatio);
    const height = (bar.height = bar.clientHeight * devicePixelRatio);
    const context = bar.getContext("2d");
    if (!context) return;
    const step = width / Math.max(1, this.length - 1);
    const thickness = Math.ceil(Math.max(step, 2 * devicePixelRatio));
    for (const [verdict, share] of heights) {
      context.fillStyle = getComputedStyle(bar).getPropertyValue(`--${verdict}`);
      this.marks.forEach((mark, i) => {
        if (mark.verdict !== verdict) return;
        context.fillRect(
          Math.floor(i * step - thickness / 2),
          height * (1 - share),
          thickness,
          height,
        );
      });
    }
  }
}
