// Making a template on the page, and saving it.

import * as api from "../service/api";
import type { Studio } from "../studio";
import { box, button, image, setText } from "../ui/dom";
import { download, onChosen } from "../ui/files";
import { problemOf, showNotes, showProblem } from "../ui/notices";
import { TemplateDialogs } from "../ui/template_dialogs";

export class TemplateStep {
  private readonly dialogs = new TemplateDialogs((picture, size) => this.make(picture, size));

  constructor(private readonly studio: Studio) {
    for (const id of ["sample-button", "offer-sample"]) {
      button(id).addEventListener("click", () => this.dialogs.offerSample());
    }
    onChosen("picture-button", "picture-file", (picture) => this.take(picture));
    button("freeze-button").addEventListener("click", () => void this.freeze());
    button("save-template").addEventListener("click", () => void this.save());
    studio.addEventListener("change", () => this.refresh());
  }

  take(picture: File): void {
    void this.dialogs.askWidth(picture);
  }

  private async make(picture: File, size: api.TemplateSize): Promise<void> {
    await this.studio.setTemplate(async () => {
      const { surface, notices } = await api.addSurface(picture, size);
      showNotes("template", notices);
      return surface;
    });
    setText("template-name", `${picture.name}, ${size.width} mm wide`);
  }

  private async freeze(): Promise<void> {
    try {
      const still = await this.studio.source?.still?.();
      if (still) await this.dialogs.askCorners(still);
    } catch (error) {
      showProblem(problemOf(error, "This frame cannot be frozen.", "Try another."));
    }
  }

  private async save(): Promise<void> {
    try {
      await this.studio.withSurface(async ({ id }) =>
        download(await api.zip("surfaces", id), "lamina-template.zip"),
      );
      showNotes("saved", [
        "Unpack lamina-template.zip, and give template/template.obj to lamina reconstruct or lamina view as --mesh",
      ]);
    } catch (error) {
      showProblem(problemOf(error, "The template was not saved.", "Check that the disk has room."));
    }
  }

  private refresh(): void {
    const { source, surface } = this.studio;
    button("freeze-button").disabled = !source;
    button("save-template").disabled = !surface?.savable;
    box("offer").hidden = !source || surface !== undefined;
    const thumb = image("template-thumb");
    thumb.hidden = !surface;
    if (surface) thumb.src = api.textureAddress("surfaces", surface.id);
  }
}
