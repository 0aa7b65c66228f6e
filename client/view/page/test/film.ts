// The README's animation, for scripts/film-page.

import { expect } from "@playwright/test";
import { drop, dropTemplate, test } from "./fixtures";
import { ffmpeg, repository, scene } from "./scene";

test("film the page", async ({ page, programs }, info) => {
  const poster = info.outputPath("poster.png");
  const lettering =
    "drawtext=text=Lamina:font=Sans Bold:fontsize=230:fontcolor=white:x=(w-tw)/2:y=(h-th)/2";
  ffmpeg(
    "-f",
    "lavfi",
    "-i",
    "color=0x1f6feb:size=1188x840",
    "-vf",
    `drawgrid=w=108:h=105:t=3:c=white@0.35,${lettering}`,
    "-frames:v",
    "1",
    poster,
  );
  ffmpeg(
    "-framerate",
    "30",
    "-i",
    scene("frames/%06d.jpg"),
    "-crf",
    "10",
    info.outputPath("sheet.mp4"),
  );
  await page.setViewportSize({ width: 900, height: 1400 });
  await programs.view();
  await dropTemplate(page);
  await drop(page, info.outputPath("sheet.mp4"));
  await expect(page.locator("#save-run")).toBeEnabled();
  await page.locator("#outfit-file").setInputFiles(poster);

  // The figures below the timeline would be those of stepping, not of playing.
  const { y = 0, height = 0 } = (await page.locator("#transport").boundingBox()) ?? {};
  const clip = { x: 0, y: 0, width: 900, height: y + height + 10 };
  let shot = 0;
  for (const [look, first, step] of [
    ["mesh", 0, 4],
    ["depth", 56, -4],
    ["outfit", 0, 4],
    ["outfit", 56, -4],
  ] as const) {
    await page.locator(`[value=${look}]`).check();
    await page.waitForTimeout(1000);
    for (let frame = first; frame >= 0 && frame < 60; frame += step) {
      await page.locator("#playhead").fill(String(frame));
      await page.locator("#playhead").blur();
      await expect(page.locator("#position")).toHaveText(`Frame ${frame}`);
      await page.screenshot({ path: info.outputPath(`${shot++}.png`), clip });
    }
  }
  const palette =
    "scale=760:-1:flags=area,hqdn3d=0:0:6:6,split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none";
  ffmpeg(
    "-framerate",
    "10",
    "-i",
    info.outputPath("%d.png"),
    "-vf",
    palette,
    `${repository}/docs/images/view.gif`,
  );
});
