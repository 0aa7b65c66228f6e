// A run that `lamina view` has in files, played while it is still being written.

import * as api from "../service/api";
import { Problem, showNotes, showProblem } from "../ui/notices";
import type { Timeline } from "../ui/timeline";
import { Player } from "./player";
import { type Screen, sleep } from "./source";

export class RunPlayer extends Player {
  constructor(
    private readonly id: string,
    screen: Screen,
    timeline: Timeline,
  ) {
    super(screen, timeline, async (index) => {
      const result = await api.runFrame(id, index, screen.outfit());
      return { result, picture: result.picture && (await createImageBitmap(result.picture)) };
    });
  }

  /** Calls `finished` once every frame has its result. */
  async follow(signal: AbortSignal, working: () => void, finished?: () => void): Promise<void> {
    this.timeline.open(this.marks);
    await Promise.all([this.run(signal), this.collectMarks(signal, working).then(finished)]);
  }

  private async collectMarks(signal: AbortSignal, working: () => void): Promise<void> {
    const { marks } = this;
    for (;;) {
      const progress = await api.runProgress(this.id, marks.length).catch((error: unknown) => {
        if (!signal.aborted) this.timeline.update();
        throw error;
      });
      signal.throwIfAborted();
      for (const mark of progress.marks) marks.push(mark);
      if (marks.length > 0) working();
      this.timeline.update(progress.finished ? undefined : progress.expectedFrames);
      if (progress.finished) {
        showNotes("run", progress.notices);
        break;
      }
      await sleep(200);
    }
    this.whole = true;
    if (marks.every(({ verdict }) => verdict === "lost")) {
      showProblem(
        new Problem(
          "The surface was not found in any frame.",
          "Check that the template's picture is the one in this video, and that it is seen large and sharp.",
        ),
      );
    }
  }
}
