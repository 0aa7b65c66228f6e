// Choosing what the surface is coloured by, or the picture that it wears.

import type { Look } from "../draw/stage";
import type { Studio } from "../studio";
import { box, button, setText } from "../ui/dom";
import { onChosen } from "../ui/files";

export class LookStep {
  private look: Look = "mesh";

  constructor(private readonly studio: Studio) {
    box("looks").addEventListener("change", () => this.apply());
    onChosen("outfit-button", "outfit-file", (picture) => this.wear(picture));
    this.apply();
  }

  /** Whether a picture that is dropped is meant to be worn. */
  get wantsPicture(): boolean {
    return this.look === "outfit";
  }

  wear(picture: File): void {
    void this.studio.setOutfit(picture).then(() => this.apply());
  }

  private apply(): void {
    this.look = (box("looks").querySelector<HTMLInputElement>(":checked")?.value ?? "mesh") as Look;
    this.studio.setLook(this.look);
    button("outfit-button").hidden = !this.wantsPicture;
    button("outfit-button").classList.toggle("primary", !this.studio.hasOutfit);
    const use = this.wantsPicture ? "put it on the surface" : "make it the template";
    setText("drop-veil", `Drop a video to track it, or a picture to ${use}`);
  }
}
