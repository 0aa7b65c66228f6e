// WebGL contexts and textures.

import * as three from "three";

/** Undefined in a browser without WebGL. */
export function rendererOn(canvas: HTMLCanvasElement): three.WebGLRenderer | undefined {
  const settings = { alpha: true, antialias: true };
  const context = canvas.getContext("webgl2", settings) ?? canvas.getContext("webgl", settings);
  if (!context) return undefined;
  return new three.WebGLRenderer({
    ...settings,
    canvas,
    context: context as WebGLRenderingContext,
  });
}

/** Leaves the canvas alone if it has that size, since resizing is slow. */
export function resize(renderer: three.WebGLRenderer, width: number, height: number): void {
  const { domElement: canvas } = renderer;
  [width, height] = [Math.max(1, Math.round(width)), Math.max(1, Math.round(height))];
  if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
}

export function loadTexture(address: string): Promise<three.Texture | undefined> {
  return new Promise((resolve) => {
    new three.TextureLoader().load(address, resolve, undefined, () => resolve(undefined));
  });
}

/** The colours side by side, blended. */
export function rampTexture(colours: string[]): three.Texture {
  const canvas = Object.assign(document.createElement("canvas"), { width: 256, height: 1 });
  const context = canvas.getContext("2d");
  if (context) {
    const gradient = context.createLinearGradient(0, 0, canvas.width, 0);
    colours.forEach((colour, i) => gradient.addColorStop(i / (colours.length - 1), colour));
    context.fillStyle = gradient;
    context.fillRect(0, 0, canvas.width, 1);
  }
  const texture = new three.CanvasTexture(canvas);
  texture.minFilter = three.LinearFilter;
  return texture;
}
