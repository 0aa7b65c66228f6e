// The system's Chromium, with the scene as its camera.

import { execFileSync } from "node:child_process";
import { scene } from "./scene";

export function browserOptions(cameras = 1) {
  return {
    executablePath:
      process.env.CHROMIUM ??
      execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      `--use-fake-device-for-media-stream=device-count=${cameras}`,
      ...(cameras > 0 ? [`--use-file-for-fake-video-capture=${scene("camera.mjpeg")}`] : []),
    ],
  };
}
