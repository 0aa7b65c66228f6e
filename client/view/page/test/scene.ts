// The rendered scene that all tests share, made once before them.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const repository = resolve(fileURLToPath(import.meta.url), "../../../../..");
export const program = (name: string) => join(repository, "build/bin", name);
export const scene = (name = "") => join(repository, "build/page-scene", name);

export const lamina = (...words: string[]) =>
  execFileSync(program("lamina"), words, { encoding: "utf8", stdio: "pipe" });
export const ffmpeg = (...words: string[]) =>
  execFileSync("ffmpeg", ["-v", "error", "-y", ...words], { maxBuffer: 1 << 26 });

export default function render() {
  lamina("demo", "--frames", "60", "--out", scene());
  const frames = readdirSync(scene("frames"))
    .sort()
    .map((name) => readFileSync(scene(`frames/${name}`)));
  // Forth and back, so that the camera's loop has no cut.
  writeFileSync(
    scene("camera.mjpeg"),
    Buffer.concat([...frames, ...frames.slice(1, -1).reverse()]),
  );
  // Frames 20 to 24 are blank, and 40 to 47 half covered.
  const cover = (x: number, from: number, to: number) =>
    `drawbox=x=${x}:c=gray:t=fill:enable='between(n,${from},${to})'`;
  ffmpeg(
    "-framerate",
    "30",
    "-i",
    scene("frames/%06d.jpg"),
    "-vf",
    `${cover(0, 20, 24)},${cover(330, 40, 47)},format=yuv420p`,
    "-preset",
    "ultrafast",
    "-crf",
    "16",
    scene("video.mp4"),
  );
  ffmpeg("-f", "lavfi", "-i", "mandelbrot=size=594x420", "-frames:v", "1", scene("other.png"));
  ffmpeg("-f", "lavfi", "-i", "color=0x00c000:size=594x420", "-frames:v", "1", scene("green.png"));
  lamina(
    "reconstruct",
    "--mesh",
    scene("template.obj"),
    "--frames",
    scene("video.mp4"),
    "--uncertainty",
    "--visibility",
    "--out",
    scene("run"),
  );
}
