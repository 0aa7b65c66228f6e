import { expect, type Page } from "@playwright/test";
import { readFileSync } from "node:fs";
import {
  drop,
  given,
  greenShare,
  inspect,
  pixelsOf,
  press,
  save,
  test,
  verticesOf,
} from "./fixtures";
import { lamina, repository, scene } from "./scene";

async function goTo(page: Page, frame: number) {
  await page.locator("#playhead").fill(String(frame));
  await expect(page.locator("#position")).toHaveText(`Frame ${frame}`);
}

test("a result plays, and its timeline leads to the lost and the doubtful frames", async ({
  page,
  programs,
}) => {
  await programs.view(scene("run"), "--frames", scene("video.mp4"));
  await expect(page.locator("#tally-lost")).toHaveText("5 lost");
  await expect(page.locator("#tally-doubtful")).toHaveText("8 doubtful");
  await expect(page.locator("#position")).not.toHaveText(/^(Frame 0)?$/);
  await goTo(page, 3);
  await expect(page.locator("#status")).toHaveText("Tracked");
  await inspect(page, "result");

  // The colour of the bar's top at a frame: only a lost one reaches it.
  const topAt = (frame: number) =>
    page
      .locator("#marks")
      .evaluate(
        (bar: HTMLCanvasElement, share) =>
          bar.getContext("2d")?.getImageData(share * bar.width, 1, 1, 1).data[3],
        frame / 59,
      );
  expect([await topAt(10), await topAt(22), await topAt(44)]).toEqual([0, 255, 0]);
  await press(page, "Go to the next");
  await expect(page.locator("#position")).toHaveText("Frame 20");
  await expect(page.locator("#status")).toHaveText("Not found");
  await expect(page.locator("#overlay")).toBeHidden();
  await inspect(page, "lost");
  await press(page, "Go to the next");
  await expect(page.locator("#position")).toHaveText("Frame 40");
  await expect(page.locator("#hint")).toHaveText(/^Only \d+% of the surface is seen/);
  await inspect(page, "doubtful");
  await page.locator("#playhead").press("ArrowLeft");
  await expect(page.locator("#position")).toHaveText("Frame 39");
  await expect(page.locator("#status")).toHaveText("Tracked");
});

test("the surface turns, and each colouring has its legend", async ({ page, programs }) => {
  await programs.view(scene("run"), "--frames", scene("video.mp4"));
  await expect(page.locator("#tally-lost")).toHaveText("5 lost");
  await goTo(page, 12);
  const space = async () => (await pixelsOf(page, "#space")).toString("base64");
  await page.locator("#space").focus();
  const views = new Set([await space()]);
  await page.keyboard.press("ArrowLeft");
  views.add(await space());
  await page
    .locator("#space")
    .dragTo(page.locator("#space"), { targetPosition: { x: 150, y: 200 } });
  views.add(await space());
  await press(page, "Reset view");

  for (const title of ["Strain, %", "Curvature, 1/m", "Uncertainty, mm", "Depth, mm"]) {
    const [look = ""] = title.split(",");
    await page.getByLabel(look).check();
    await expect(page.locator("#legend-title")).toHaveText(title);
    await inspect(page, look.toLowerCase());
    views.add(await space());
  }
  expect(views.size).toBe(7);
  const depths = verticesOf(scene("run/000012.obj")).filter((_, i) => i % 3 === 2);
  const [low, high] = [
    Number(await page.textContent("#legend-low")),
    Number(await page.textContent("#legend-high")),
  ];
  expect(low).toBeLessThanOrEqual(Math.min(...depths));
  expect(high).toBeGreaterThanOrEqual(Math.max(...depths));
  expect(high - low).toBeLessThan(2 * (Math.max(...depths) - Math.min(...depths)));

  await page.getByLabel("New picture").check();
  await drop(page, scene("green.png"));
  await expect.poll(() => greenShare(page, "#frame")).toBeGreaterThan(0.1);
});

test("a dropped video gives the very meshes of reconstruct", async ({ page, programs }) => {
  await programs.view("--mesh", scene("template.obj"));
  await drop(page, scene("video.mp4"));
  const saved = await save(page, "Save run");
  await expect(page.locator("#tally-lost")).toHaveText("5 lost");
  await inspect(page, "video");
  for (const name of ["000000.obj", "000059.obj", "camera.yaml", "uncertainty.csv"]) {
    expect(readFileSync(`${saved}/result/${name}`, "utf8")).toBe(
      readFileSync(scene(`run/${name}`), "utf8"),
    );
  }
});

test("a result of release 0.1.0 plays, and the page says what it lacks", async ({
  page,
  programs,
}) => {
  const released = `${repository}/client/cli/test/released/sheet`;
  await programs.view(`${released}/result`);
  await expect(page.locator("#tally-tracked")).toHaveText("2 tracked");
  await expect(page.locator("#notes")).toContainText(
    "does not record how much of the surface was seen",
  );
  await page.getByLabel("Strain").check();
  await expect(page.locator("#hint")).toContainText("Give its template with --mesh");
  await inspect(page, "released");
  await programs.view(
    `${released}/result`,
    "--mesh",
    `${released}/template/template.obj`,
    "--camera",
    `${released}/camera.yaml`,
  );
  await page.getByLabel("Strain").check();
  await expect(page.locator("#legend-title")).toHaveText("Strain, %");
  await expect(page.locator("#overlay")).toBeVisible();
});

test("a result that is written anew is not mixed with the old one", async ({
  page,
  programs,
}, info) => {
  const run = [
    "reconstruct",
    ...given,
    "--frames",
    scene("frames"),
    "--out",
    info.outputPath("run"),
  ];
  lamina(...run, "--max-frames", "3");
  await programs.view(info.outputPath("run"));
  await expect(page.locator("#status")).toHaveText("Tracked");
  await goTo(page, 0);
  lamina(...run, "--max-frames", "2");
  await page.locator("#playhead").fill("1");
  await expect(page.locator("#problem")).toContainText("has been written anew");
});

test("what does not fit a result is refused by name", () => {
  expect(() => lamina("view", scene("frames"))).toThrow("it has no frames.csv");
  expect(() => lamina("view", scene("run"), "--frames", scene("other.png"))).toThrow(
    "made from frames of 640x480",
  );
  expect(() => lamina("view", scene("run"), "--smoothing", "1")).toThrow("played as it is");
});
