import { expect } from "@playwright/test";
import { readdirSync } from "node:fs";
import { browserOptions } from "./browser";
import { drop, dropTemplate, given, inspect, press, save, test, tracked } from "./fixtures";
import { ffmpeg, scene } from "./scene";

test("without a camera, the page says so", async ({ playwright, programs }) => {
  const { port } = await programs.serve();
  const browser = await playwright.chromium.launch(browserOptions(0));
  try {
    const page = await (await browser.newContext()).newPage();
    await page.goto(`http://127.0.0.1:${port}/`);
    await press(page, "Start the camera");
    await expect(page.locator("#problem")).toContainText("No camera was found. Connect one");
    await inspect(page, "no-camera");
  } finally {
    await browser.close();
  }
});

test("a refused permission says where to give it", async ({ context, page, programs }) => {
  await context.clearPermissions();
  await context.grantPermissions([]);
  await programs.view();
  await press(page, "Start the camera");
  await expect(page.locator("#problem")).toContainText("Allow the camera with the icon");
  await inspect(page, "refused");
});

test("wrong pictures and videos are named, as text", async ({ page, programs }) => {
  const name = "<img src=x onerror=alert(1)> & <b>bold.png";
  await programs.view();
  await press(page, "Start the camera");
  await dropTemplate(page, scene("camera.yaml"), name);
  await expect(page.locator("#picture-dialog .error")).toContainText(`${name}: `);
  await inspect(page, "no-picture");
  await page.keyboard.press("Escape");

  await dropTemplate(page, scene("other.png"), name);
  await expect(page.locator("#template-name")).toHaveText(`${name}, 297 mm wide`);
  await expect(page.locator("#notes")).toContainText("Too little texture");
  await expect(page.locator("#hint")).toContainText("Is the template really what you are holding?");
  await inspect(page, "wrong-picture");
  await expect(page.locator("b, img[src=x]")).toHaveCount(0);

  await drop(page, scene("camera.yaml"), "notes.mp4");
  await expect(page.locator("#problem")).toContainText("That is not a video");
  await expect(page.locator("#problem-detail")).toContainText("notes.mp4: ");
  await drop(page, scene("video.mp4"));
  await expect(page.locator("#problem")).toContainText("The surface was not found in any frame");
});

test("a lost server is named, and tracking goes on when it is back", async ({ page, programs }) => {
  const server = await programs.server();
  await programs.view(...given, "--server", `127.0.0.1:${server.port}`);
  await press(page, "Start the camera");
  await expect(page.locator("#status")).toHaveText(tracked);
  await server.stop("SIGKILL");
  await expect(page.locator("#problem")).toContainText("The tracking server does not answer");
  await expect(page.locator("#overlay")).toBeHidden();
  await inspect(page, "lost-server");
  await programs.server(server.port);
  await expect(page.locator("#status")).toHaveText(tracked);
  await expect(page.locator("#problem")).toBeHidden();
});

test("a recording can be saved while the server is lost", async ({ page, programs }) => {
  const server = await programs.server();
  await programs.view(...given, "--server", `127.0.0.1:${server.port}`, "--connect-timeout", "0.2");
  await server.stop();
  await press(page, "Start the camera");
  await press(page, "Record");
  await expect(page.locator("#record-button")).toHaveText(/Stop recording, ([2-9]|\d\d+) s/);
  await press(page, "Stop recording");
  await expect(page.locator("#footage-name")).toHaveText("Your recording");
  await expect(page.locator("#problem")).toContainText("The tracking server does not answer");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    press(page, "Save recording"),
  ]);
  const frame = ffmpeg(
    "-i",
    await download.path(),
    "-frames:v",
    "1",
    "-f",
    "rawvideo",
    "-pix_fmt",
    "gray",
    "-",
  );
  expect(frame).toHaveLength(640 * 480);
});

test("the page keeps its template while lamina view is started again", async ({
  page,
  programs,
}) => {
  const view = await programs.view();
  await press(page, "Start the camera");
  await dropTemplate(page);
  await expect(page.locator("#status")).toHaveText(tracked);
  await view.stop();
  await expect(page.locator("#problem")).toContainText("Run “lamina view” again");
  await inspect(page, "stopped");
  const again = await programs.serve("--port", view.port);
  await expect(page.locator("#status")).toHaveText(tracked);
  await expect(page.locator("#problem")).toBeHidden();

  await press(page, "Stop the camera");
  await again.stop();
  await programs.serve("--port", view.port);
  expect(readdirSync(`${await save(page, "Save template")}/template`)).toContain("template.obj");
  await expect(programs.serve("--port", view.port)).rejects.toThrow("Address already in use");
});
