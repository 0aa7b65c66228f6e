// Keeps the chosen source running with the chosen template and outfit, through any outage.

import type { Look, Stage } from "./draw/stage";
import * as api from "./service/api";
import { Held } from "./service/held";
import type { Surface } from "./service/messages";
import { sleep, type Source } from "./source/source";
import { problemOf, showNotes, showProblem } from "./ui/notices";
import type { Timeline } from "./ui/timeline";

const retryMs = 1500;

interface Outfit {
  picture: File;
  /** That it has been fitted to. */
  surface?: Surface;
}

export class Studio extends EventTarget {
  source?: Source;
  /** As `lamina view` last gave it. */
  surface?: Surface;
  private template?: Held<Surface>;
  private outfit?: Outfit;
  private turn = new AbortController();

  constructor(
    private readonly stage: Stage,
    private readonly timeline: Timeline,
  ) {
    super();
  }

  setSource(source?: Source): void {
    this.source?.close?.();
    this.timeline.close();
    this.source = source;
    this.stage.show({});
    this.restart();
  }

  /** Changes nothing if it cannot be made. */
  async setTemplate(make: () => Promise<Surface>): Promise<void> {
    const template = new Held(make);
    this.surface = await template.get();
    this.template = template;
    this.restart();
  }

  /** Without a template, it is kept for the first. */
  async setOutfit(picture: File): Promise<void> {
    await this.wear({ picture });
    this.source?.redraw?.();
  }

  /** Makes the template again if `use` finds it gone. */
  async withSurface<T>(use: (surface: Surface) => Promise<T>): Promise<T | undefined> {
    const { template } = this;
    if (!template) return undefined;
    try {
      return await use(await template.get());
    } catch (error) {
      if (!(error instanceof api.Failure && error.kind === "gone")) throw error;
      template.forget();
      this.restart();
      return use(await template.get());
    }
  }

  get hasOutfit(): boolean {
    return this.outfit !== undefined;
  }

  setLook(look: Look): void {
    this.stage.setLook(look);
    this.source?.redraw?.();
  }

  private restart(): void {
    this.turn.abort();
    this.turn = new AbortController();
    showProblem();
    showNotes("run", []);
    this.dispatchEvent(new Event("change"));
    void this.keepRunning(this.turn.signal);
  }

  private async keepRunning(turn: AbortSignal): Promise<void> {
    const replaced = (): boolean => turn.aborted;
    let troubled = false;
    const working = (): void => {
      if (troubled) showProblem();
      troubled = false;
    };
    while (!replaced()) {
      const attempt = new AbortController();
      turn.addEventListener("abort", () => attempt.abort(), { signal: attempt.signal });
      try {
        await this.run(attempt.signal, working);
        return;
      } catch (error) {
        if (replaced()) return;
        const kind = error instanceof api.Failure ? error.kind : "refused";
        this.stage.wait("Not tracking");
        if (kind === "gone") {
          this.template?.forget();
          this.source?.forget?.();
        } else {
          showProblem(
            problemOf(
              error,
              "Lamina cannot track this.",
              "Mend what is said below, or choose other footage or another template.",
            ),
          );
          troubled = true;
        }
        if (kind === "refused") return;
        attempt.abort();
        await sleep(retryMs);
      }
    }
  }

  private async run(signal: AbortSignal, working: () => void): Promise<void> {
    const surface = await this.template?.get();
    signal.throwIfAborted();
    this.surface = surface;
    this.stage.wait(!this.source ? "" : surface ? "Waiting for the server" : "No template yet");
    await this.stage.setSurface(surface);
    if (this.outfit) await this.wear(this.outfit);
    signal.throwIfAborted();
    await this.source?.run(surface, signal, working);
  }

  /** A picture that cannot be worn is told of, and the tracking goes on. */
  private async wear({ picture, surface: fitted }: Outfit): Promise<void> {
    try {
      const surface = await this.withSurface(async (surface) => {
        if (surface === fitted) return surface;
        const { id, notices } = await api.addOutfit(picture, surface.id);
        showNotes(
          "outfit",
          notices.map((notice) => `${picture.name}: ${notice}`),
        );
        if (this.surface === surface) await this.stage.setOutfit(id);
        return surface;
      });
      this.outfit = { picture, surface };
    } catch (error) {
      showProblem(
        problemOf(
          error,
          "The surface cannot wear that.",
          "Choose a picture, such as a JPEG or a PNG.",
        ),
      );
    }
  }
}
