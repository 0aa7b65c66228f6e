// The three ways to a template: Lamina's picture, the user's own, or a frozen frame.

import type { TemplateSize } from "../service/api";
import { CornerPicker } from "./corner_picker";
import { button, element, image, input, sentence, setText, showBlob } from "./dom";
import { problemOf } from "./notices";

/** A rejection is shown in the dialog, which then stays open. */
export type MakeTemplate = (picture: File, size: TemplateSize) => Promise<void>;

class FormDialog {
  private readonly dialog: HTMLDialogElement;
  private submit?: () => Promise<void>;

  /** `advice` follows a refusal by the server. */
  constructor(
    id: string,
    private readonly advice: string,
  ) {
    this.dialog = element(id, HTMLDialogElement);
    // What has been sent cannot be taken back.
    this.dialog.addEventListener("cancel", (event) => {
      if (this.busy) event.preventDefault();
    });
    this.dialog.querySelector(".cancel")?.addEventListener("click", () => {
      if (!this.busy) this.dialog.close();
    });
    for (const type of ["pointerdown", "keydown"]) {
      this.dialog.querySelector("#corners-stage")?.addEventListener(type, () => this.say(""));
    }
    this.dialog.addEventListener("submit", (event) => {
      event.preventDefault();
      if (!this.busy) void this.finish();
    });
  }

  open(submit: () => Promise<void>): void {
    for (const other of document.querySelectorAll("dialog")) other.close();
    this.submit = submit;
    this.say("");
    this.dialog.showModal();
  }

  private get busy(): boolean {
    return this.dialog.ariaBusy === "true";
  }

  private async finish(): Promise<void> {
    this.dialog.ariaBusy = "true";
    try {
      await this.submit?.();
      this.dialog.close();
    } catch (error) {
      const { message, advice, detail } = problemOf(error, "", this.advice);
      this.say(`${message || sentence(detail)} ${advice}`.trim());
    } finally {
      this.dialog.ariaBusy = "false";
    }
  }

  private say(text: string): void {
    this.dialog.querySelector(".error")?.replaceChildren(text);
  }
}

export class TemplateDialogs {
  private readonly sample = new FormDialog("sample-dialog", "Try again.");
  private readonly picture = new FormDialog("picture-dialog", "Cancel, and choose another file.");
  private readonly corners = new FormDialog("corners-dialog", "");
  private readonly picker = new CornerPicker();

  constructor(private readonly make: MakeTemplate) {
    button("sample-print").addEventListener("click", () => print());
  }

  offerSample(): void {
    this.sample.open(async () => {
      const picture = new File([await (await fetch("sample.jpg")).blob()], "lamina-picture.jpg");
      await this.make(picture, { width: input("sample-width").valueAsNumber });
    });
  }

  async askWidth(picture: File): Promise<void> {
    setText("picture-name", picture.name);
    // Lamina reads more formats than a browser shows.
    image("picture-preview").hidden = !(await showBlob(image("picture-preview"), picture));
    this.picture.open(() => this.make(picture, { width: input("picture-width").valueAsNumber }));
  }

  async askCorners(still: Blob): Promise<void> {
    await showBlob(image("corners-still"), still);
    this.picker.reset();
    this.corners.open(() =>
      this.make(new File([still], "frozen-frame.jpg"), {
        width: input("corners-width").valueAsNumber,
        photo: { height: input("corners-height").valueAsNumber, corners: this.picker.pixels() },
      }),
    );
  }
}
