// Four corners on a frozen frame, placed by clicks, dragged, or moved with the arrow keys.

import type { Point } from "../service/api";
import { box, element, image, setText } from "./dom";

const names = ["top left", "top right", "bottom right", "bottom left"];
const arrows: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

/** x and y are shares of the frame's width and height. */
interface Corner extends Point {
  handle: HTMLButtonElement;
  placed: boolean;
}

export class CornerPicker {
  private readonly stage = box("corners-stage");
  private readonly still = image("corners-still");
  private readonly corners: Corner[] = names.map((name, i) => this.addCorner(name, i));
  private dragged?: Corner;

  constructor() {
    this.stage.addEventListener("pointerdown", (event) => {
      this.dragged =
        this.corners.find(({ handle }) => handle === event.target) ??
        this.corners.find(({ placed }) => !placed);
      this.stage.setPointerCapture(event.pointerId);
      this.drag(event);
    });
    this.stage.addEventListener("pointermove", (event) => this.drag(event));
    this.stage.addEventListener("lostpointercapture", () => (this.dragged = undefined));
  }

  reset(): void {
    this.corners.forEach((corner, i) => {
      Object.assign(corner, {
        x: i === 1 || i === 2 ? 0.7 : 0.3,
        y: i < 2 ? 0.3 : 0.7,
        placed: false,
      });
    });
    this.draw();
  }

  /** In pixels, where (0, 0) is the centre of the first. Throws what the user has to mend. */
  pixels(): Point[] {
    if (this.corners.some(({ placed }) => !placed)) throw new Error("place all four corners first");
    const { naturalWidth, naturalHeight } = this.still;
    const points = this.corners.map(({ x, y }) => ({
      x: x * naturalWidth - 0.5,
      y: y * naturalHeight - 0.5,
    }));
    const turnsClockwise = points.every((a, i) => {
      const [b = a, c = a] = [points[(i + 1) % 4], points[(i + 2) % 4]];
      return (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x);
    });
    if (!turnsClockwise)
      throw new Error("the corners must go round clockwise; drag them into that order");
    return points;
  }

  private addCorner(name: string, index: number): Corner {
    const handle = document.createElement("button");
    const corner = { x: 0, y: 0, placed: false, handle };
    handle.type = "button";
    handle.dataset.number = String(index + 1);
    handle.ariaLabel = `Corner ${index + 1}, ${name}. The arrow keys move it, and with Shift by one pixel.`;
    handle.addEventListener("keydown", (event) => {
      const arrow = arrows[event.key];
      if (!arrow) return;
      event.preventDefault();
      const step = event.shiftKey ? 1 : 10;
      this.place(
        corner,
        corner.x + (step * arrow.x) / this.still.naturalWidth,
        corner.y + (step * arrow.y) / this.still.naturalHeight,
      );
    });
    this.stage.append(handle);
    return corner;
  }

  private drag({ clientX, clientY }: PointerEvent): void {
    const { left, top, width, height } = this.still.getBoundingClientRect();
    if (this.dragged) this.place(this.dragged, (clientX - left) / width, (clientY - top) / height);
  }

  private place(corner: Corner, x: number, y: number): void {
    const inside = (share: number): number => Math.min(1, Math.max(0, share));
    Object.assign(corner, { x: inside(x), y: inside(y), placed: true });
    this.draw();
  }

  private draw(): void {
    for (const { handle, x, y, placed } of this.corners) {
      handle.className = placed ? "handle" : "handle unplaced";
      handle.style.left = `${100 * x}%`;
      handle.style.top = `${100 * y}%`;
    }
    const outline = this.corners.filter(({ placed }) => placed).map(({ x, y }) => `${x},${y}`);
    element("corners-outline", SVGPolygonElement).setAttribute("points", outline.join(" "));
    const next = names[this.corners.findIndex(({ placed }) => !placed)];
    setText(
      "corners-prompt",
      next
        ? `Click the ${next} corner, or reach it with Tab and the arrow keys.`
        : "Drag any corner that is off, then give the size.",
    );
  }
}
