/** The element of index.html with that id, which must be of that type. */
export function element<T extends Element>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

export const box = (id: string): HTMLElement => element(id, HTMLElement);
export const button = (id: string): HTMLButtonElement => element(id, HTMLButtonElement);
export const canvas = (id: string): HTMLCanvasElement => element(id, HTMLCanvasElement);
export const image = (id: string): HTMLImageElement => element(id, HTMLImageElement);
export const input = (id: string): HTMLInputElement => element(id, HTMLInputElement);

/** Leaves equal text alone, or a screen reader would say it again. */
export function setText(id: string, text: string): void {
  if (box(id).textContent !== text) box(id).textContent = text;
}

/** Shows a file that is not on the server. False if the browser cannot decode it. */
export async function showBlob(target: HTMLImageElement, blob: Blob): Promise<boolean> {
  URL.revokeObjectURL(target.src);
  target.src = URL.createObjectURL(blob);
  return target.decode().then(
    () => true,
    () => false,
  );
}

/** The server's messages are written to follow a colon. */
export function sentence(message: string): string {
  if (message === "") return "";
  const capital = /^[a-z]+ /.test(message)
    ? message.charAt(0).toUpperCase() + message.slice(1)
    : message;
  return capital.endsWith(".") ? capital : `${capital}.`;
}
