// The result folder that `lamina view` was started with.

import type { Surface } from "../service/messages";
import type { Timeline } from "../ui/timeline";
import { RunPlayer } from "./run_player";
import type { Screen, Source } from "./source";

export class ResultSource implements Source {
  private readonly player: RunPlayer;

  constructor(run: string, screen: Screen, timeline: Timeline) {
    this.player = new RunPlayer(run, screen, timeline);
  }

  run(_surface: Surface | undefined, signal: AbortSignal, working: () => void): Promise<void> {
    this.player.redraw();
    return this.player.follow(signal, working);
  }

  redraw(): void {
    this.player.redraw();
  }

  /** Another `lamina view` has the port now, and may have another result. */
  forget(): void {
    location.reload();
  }
}
