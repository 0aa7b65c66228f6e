// Files into the page and out of it.

import { box, button, input } from "./dom";

export function isPicture({ type, name }: File): boolean {
  return type.startsWith("image/") || /\.(pdf|hei[cf]|avif)$/i.test(name);
}

/** The button opens the hidden input's file chooser. */
export function onChosen(buttonId: string, inputId: string, take: (file: File) => void): void {
  const chooser = input(inputId);
  button(buttonId).addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    const file = chooser.files?.[0];
    chooser.value = "";
    if (file) take(file);
  });
}

export function onDropped(take: (files: File[]) => void): void {
  const veil = box("drop-veil");
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    veil.hidden = false;
  });
  addEventListener("dragleave", ({ relatedTarget }) => (veil.hidden ||= !relatedTarget));
  addEventListener("drop", (event) => {
    event.preventDefault();
    veil.hidden = true;
    take([...(event.dataTransfer?.files ?? [])]);
  });
}

export function download(content: Blob, name: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
