// A quantity on the surface as colours: its unit, its range, and its legend.

import type { Mesh, Surface } from "../service/messages";
import { box, setText } from "../ui/dom";

export type Quantity = "depth" | "strain" | "curvature" | "uncertainty";

// Viridis and Moreland's cool to warm, both of which colour-blind eyes can order.
const rising = ["#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725"];
const signed = ["#3b4cc0", "#8db0fe", "#dddddd", "#f49a7b", "#b40426"];

interface Scale {
  title: string;
  values: (mesh: Mesh) => Float32Array | undefined;
  /** From the mesh's numbers to the legend's. */
  factor: number;
  zero: "nowhere" | "low" | "middle";
  /** In the mesh's numbers. A narrower range would show noise as if it were shape. */
  leastSpan: number;
  /** What to do if the values are missing. */
  remedy?: string;
}

function scaleOf(quantity: Quantity, { size, metresPerUnit }: Surface): Scale {
  const [length, perLength] = metresPerUnit ? ["mm", "1/m"] : ["mesh units", "1/mesh unit"];
  const toLength = metresPerUnit ? 1000 * metresPerUnit : 1;
  switch (quantity) {
    case "depth":
      return {
        title: `Depth, ${length}`,
        values: ({ vertices }) => vertices.filter((_, i) => i % 3 === 2),
        factor: toLength,
        zero: "nowhere",
        leastSpan: 0.1 * size,
      };
    case "strain":
      return {
        title: "Strain, %",
        values: ({ strain }) => strain,
        factor: 100,
        zero: "middle",
        leastSpan: 0.02,
        remedy: "This result has no rest shape, so no strain. Give its template with --mesh",
      };
    case "curvature":
      return {
        title: `Curvature, ${perLength}`,
        values: ({ curvature }) => curvature,
        factor: 1 / (metresPerUnit ?? 1),
        zero: "middle",
        leastSpan: 1 / size,
      };
    case "uncertainty":
      return {
        title: `Uncertainty, ${length}`,
        values: ({ uncertainty }) => uncertainty,
        factor: toLength,
        zero: "low",
        leastSpan: 0.004 * size,
        remedy: "This result has no uncertainty. Run reconstruct with --uncertainty",
      };
  }
}

export class Colouring {
  private readonly scale: Scale;
  private low = 0;
  private high = 0;

  constructor(quantity: Quantity, surface: Surface) {
    this.scale = scaleOf(quantity, surface);
  }

  get colours(): string[] {
    return this.scale.zero === "middle" ? signed : rising;
  }

  get remedy(): string {
    return this.scale.remedy ?? "";
  }

  /** Each vertex's place among the colours, from 0 to 1. Also writes the legend. */
  sharesOf(mesh: Mesh): Float32Array | undefined {
    const values = this.scale.values(mesh)?.map((value) => value * this.scale.factor);
    if (!values) return undefined;
    this.fitRange(
      values.filter(Number.isFinite).sort(),
      values.some((value) => value === Infinity),
    );
    return values.map((value) => Math.min(1, (value - this.low) / (this.high - this.low)));
  }

  /** The range stays while it fits, so that a colour keeps its meaning from frame to frame. */
  private fitRange(sorted: Float32Array, unbounded: boolean): void {
    const { zero, leastSpan, factor, title } = this.scale;
    // A crease's few vertices would leave the rest in one colour.
    const outliers = zero === "nowhere" ? 0 : Math.floor(0.02 * sorted.length);
    let low = zero === "low" ? 0 : (sorted[outliers] ?? 0);
    let high = sorted[sorted.length - 1 - outliers] ?? 0;
    if (zero === "middle") low = -(high = Math.max(-low, high));
    const span = Math.max(high - low, leastSpan * factor);
    if (
      low < this.low ||
      high > this.high ||
      span < 0.4 * (this.high - this.low) ||
      this.high === this.low
    ) {
      const margin = (1.2 * span - (high - low)) / 2;
      const step = 10 ** Math.floor(Math.log10(span / 3));
      this.low = zero === "low" ? 0 : step * Math.floor((low - margin) / step);
      this.high = step * Math.ceil((zero === "low" ? 1.2 * span : high + margin) / step);
    }
    const number = (value: number): string =>
      String(Number(value.toPrecision(6))).replace("-", "−");
    const beyond = unbounded || (sorted[sorted.length - 1] ?? 0) > this.high;
    setText("legend-title", title);
    setText("legend-low", ((sorted[0] ?? 0) < this.low ? "≤ " : "") + number(this.low));
    setText("legend-high", (beyond ? "≥ " : "") + number(this.high));
    box("legend-bar").style.background = `linear-gradient(to right, ${this.colours.join()})`;
  }
}
