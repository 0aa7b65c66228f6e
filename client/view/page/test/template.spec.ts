import { expect } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { distance, drop, inspect, press, save, test, verticesOf } from "./fixtures";
import { ffmpeg, scene } from "./scene";

test("four corners of a frozen frame make a template", async ({ page, programs }, info) => {
  const corners = [
    [140, 110],
    [510, 90],
    [530, 380],
    [120, 350],
  ] as const;
  const [a, b, c, d] = corners.map(([x, y]) => `${x - 2}:${y - 2}`);
  // The sheet flat, in perspective, on a plain ground.
  const view = `scale=636:476,pad=640:480:2:2:gray,perspective=${a}:${b}:${d}:${c}:sense=destination,format=yuv420p`;
  ffmpeg(
    "-loop",
    "1",
    "-i",
    scene("texture.png"),
    "-vf",
    view,
    "-frames:v",
    "10",
    info.outputPath("flat.mp4"),
  );
  await programs.view();
  await drop(page, info.outputPath("flat.mp4"));
  await expect(page.locator("#position")).toHaveText(/Frame/);
  await inspect(page, "video-without-template");
  await press(page, "Freeze a frame");
  await page.locator("#corners-width").fill("297");
  await page.locator("#corners-height").fill("210");
  await page.keyboard.press("Enter");
  await expect(page.locator("#corners-dialog .error")).toHaveText("Place all four corners first.");

  const {
    x: left = 0,
    y: top = 0,
    width = 0,
  } = (await page.locator("#corners-still").boundingBox()) ?? {};
  const scale = width / 640;
  for (const [x, y] of corners.slice(0, 3))
    await page.mouse.click(left + x * scale, top + y * scale);
  // The last by keyboard, from where it waits: (192, 336).
  await page.getByRole("button", { name: "Corner 4" }).focus();
  for (const key of [...Array<string>(7).fill("ArrowLeft"), "ArrowDown", "Shift+ArrowDown"])
    await page.keyboard.press(key);
  await inspect(page, "corners");
  await page.locator("#corners-dialog").getByRole("button", { name: "Track it" }).click();
  await expect(page.locator("#tally-lost")).toHaveText("0 lost");

  const saved = await save(page, "Save run");
  const small = (path: string) => [
    ...ffmpeg(
      "-i",
      path,
      "-vf",
      "scale=48:32:flags=area",
      "-f",
      "rawvideo",
      "-pix_fmt",
      "rgb24",
      "-",
    ),
  ];
  expect(
    distance(small(`${saved}/template/texture.png`), small(scene("texture.png"))),
  ).toBeLessThan(30);
  expect(Math.max(...verticesOf(`${saved}/template/template.obj`))).toBe(297);
  expect(
    readFileSync(`${saved}/result/frames.csv`, "utf8").match(/,(tracked|detected),/g),
  ).toHaveLength(10);
});

test("Lamina's own picture prints at its stated width, and the print is tracked", async ({
  page,
  programs,
}, info) => {
  await programs.view();
  await press(page, "Use Lamina's picture");
  await inspect(page, "sample");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByText("Download for a phone").click(),
  ]);
  expect(readFileSync(await download.path()).subarray(0, 2)).toEqual(Buffer.from([0xff, 0xd8]));

  for (const format of ["Letter", "A4"]) {
    writeFileSync(info.outputPath("print.pdf"), await page.pdf({ format, landscape: true }));
    expect(execFileSync("pdfinfo", [info.outputPath("print.pdf")], { encoding: "utf8" })).toMatch(
      /Pages: +1\n/,
    );
    const row = execFileSync("pdfimages", ["-list", info.outputPath("print.pdf")], {
      encoding: "utf8",
    })
      .split("\n")[2]
      ?.trim()
      .split(/ +/);
    expect(Math.abs((25.4 * Number(row?.[3])) / Number(row?.[12]) - 240)).toBeLessThan(1);
  }
  execFileSync("pdftoppm", [
    "-r",
    "40",
    "-png",
    "-singlefile",
    info.outputPath("print.pdf"),
    info.outputPath("print"),
  ]);
  ffmpeg(
    "-loop",
    "1",
    "-i",
    info.outputPath("print.png"),
    "-vf",
    "pad=640:480:80:70:gray,rotate=0.2,format=yuv420p",
    "-frames:v",
    "5",
    info.outputPath("print.mp4"),
  );
  await page.locator("#sample-dialog").getByRole("button", { name: "Track it" }).click();
  await drop(page, info.outputPath("print.mp4"));
  // It is flat and faces the camera, which leaves the focal length open, and the page says so.
  await expect(page.locator("#tally-doubtful")).toHaveText("5 doubtful");
  await expect(page.locator("#hint")).toContainText("The focal length, and with it every depth");
});
