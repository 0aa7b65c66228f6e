// The status, the figures under the panes, and the line that says what to do.

import type { FrameResult } from "../service/messages";
import type { Shot } from "../source/source";
import { box, sentence, setText } from "./dom";

const statusNames = { tracked: "Tracking", doubtful: "Doubtful", lost: "Not found" };
// Figures that change at every frame cannot be read.
const refreshMs = 250;
const windowMs = 1000;
const longSearchMs = 4000;

function focalText({ camera }: FrameResult): string {
  if (!camera) return "–";
  const deviation = (100 * camera.deviationPx) / camera.focalPx;
  const spread = deviation > 0 ? `± ${deviation.toFixed(deviation < 10 ? 1 : 0)}%` : "as given";
  return `${camera.focalPx.toFixed(0)} px ${spread}`;
}

export class Readouts {
  private recent: { shownMs: number; latencyMs: number }[] = [];
  private last: Shot = {};
  private lostSinceMs?: number;
  private waiting = "";

  constructor() {
    setInterval(() => this.showFigures(), refreshMs);
  }

  /** `waiting` is the status of frames that have no result. */
  reset(waiting: string): void {
    this.waiting = waiting;
    this.recent = [];
    this.add({});
  }

  add(shot: Shot): void {
    const { result, capturedMs } = (this.last = shot);
    const now = performance.now();
    const previousMs = this.recent.at(-1)?.shownMs ?? 0;
    if (result) this.recent.push({ shownMs: now, latencyMs: now - (capturedMs ?? now) });
    if (now - previousMs > refreshMs) this.showFigures();
    const searching = capturedMs !== undefined && result?.status === "not_found";
    this.lostSinceMs = searching ? (this.lostSinceMs ?? now) : undefined;

    const name =
      result?.verdict === "tracked" && capturedMs === undefined
        ? "Tracked"
        : result && statusNames[result.verdict];
    setText("status", searching ? "Searching" : (name ?? this.waiting));
    box("status").hidden = !result && this.waiting === "";
    box("status").className = `chip ${result?.verdict ?? ""}`;
  }

  /** Says why the latest frame is lost or doubtful, and then `remark`. */
  explain(remark: string): void {
    const { result } = this.last;
    let lines = [result?.reason ?? "", ...(result?.warnings ?? []), remark];
    if (this.lostSinceMs !== undefined) {
      lines = [
        performance.now() - this.lostSinceMs < longSearchMs
          ? "Hold the picture before the camera"
          : "The picture is not found. Is the template really what you are holding? If so, bring it nearer and into better light",
      ];
    }
    setText("hint", lines.filter(Boolean).map(sentence).join("\n"));
    box("hint").className = result?.warnings.length
      ? "doubtful"
      : result?.verdict === "tracked"
        ? ""
        : (result?.verdict ?? "");
  }

  private showFigures(): void {
    const now = performance.now();
    this.recent = this.recent.filter(({ shownMs }) => now - shownMs < windowMs);
    const { result, capturedMs } = this.last;
    const live = capturedMs !== undefined;
    const count = this.recent.length;
    const spanMs = (this.recent[count - 1]?.shownMs ?? 0) - (this.recent[0]?.shownMs ?? 0);
    setText("rate", spanMs > 0 ? `${((1000 * (count - 1)) / spanMs).toFixed(0)} fps` : "–");
    const latencyMs = this.recent.reduce((sum, frame) => sum + frame.latencyMs, 0) / count;
    setText("latency-name", live || !result ? "Latency" : "Server time");
    if (live) setText("latency", count > 0 ? `${latencyMs.toFixed(0)} ms` : "–");
    else setText("latency", result ? `${result.serverMs.toFixed(1)} ms` : "–");
    setText("focal", result?.mesh ? focalText(result) : "–");
    setText(
      "seen",
      result?.seenShare === undefined ? "–" : `${(100 * result.seenShare).toFixed(0)}%`,
    );
  }
}
