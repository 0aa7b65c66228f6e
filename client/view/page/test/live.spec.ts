import { expect } from "@playwright/test";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import {
  distance,
  drop,
  dropTemplate,
  given,
  greenShare,
  inspect,
  press,
  save,
  test,
  tracked,
  verticesOf,
} from "./fixtures";
import { lamina, scene } from "./scene";

interface Exchange {
  number: number;
  jpeg: string;
  vertices: string;
}

test("the camera's meshes come through a real server, and match those of reconstruct", async ({
  page,
  programs,
}, info) => {
  await page.addInitScript(() => {
    const exchanges: Exchange[] = [];
    const send = fetch;
    const listen: typeof fetch = async (address, options) => {
      const response = await send(address, options);
      if (
        options?.body instanceof Blob &&
        response.url.includes("/frames?") &&
        exchanges.length < 30
      ) {
        const { number, mesh } = (await response.clone().json()) as {
          number: number;
          mesh?: { vertices: string };
        };
        const jpeg = new Uint8Array(await options.body.arrayBuffer()).join();
        if (mesh) exchanges.push({ number, jpeg, vertices: mesh.vertices });
      }
      return response;
    };
    Object.assign(window, { exchanges, fetch: listen });
  });
  // Images have no times for reconstruct, so neither side may use them.
  const method = ["--camera", scene("camera.yaml"), "--independent", "--readout", "0"];
  const server = await programs.server();
  await programs.view("--server", `127.0.0.1:${server.port}`, ...method);
  await inspect(page, "welcome");
  await press(page, "Start the camera");
  await expect(page.locator("#status")).toHaveText("No template yet");
  await inspect(page, "no-template");
  await dropTemplate(page);
  await expect(page.locator("#status")).toHaveText("Tracking");
  await expect(page.locator("#rate")).toHaveText(/^\d+ fps$/);
  await expect(page.locator("#latency")).toHaveText(/^\d+ ms$/);
  await expect(page.locator("#focal")).toHaveText("528 px as given");
  await inspect(page, "tracking");
  await expect.poll(() => page.evaluate("exchanges.length")).toBeGreaterThanOrEqual(30);
  const exchanges = await page.evaluate<Exchange[]>("exchanges");
  exchanges.sort((a, b) => a.number - b.number);
  const saved = await save(page, "Save template");
  await press(page, "Stop the camera");

  mkdirSync(info.outputPath("frames"));
  exchanges.forEach(({ jpeg }, i) =>
    writeFileSync(info.outputPath(`frames/${i}.jpg`), Buffer.from(jpeg.split(",").map(Number))),
  );
  lamina(
    "reconstruct",
    "--mesh",
    `${saved}/template/template.obj`,
    ...method,
    "--frames",
    info.outputPath("frames"),
    "--out",
    info.outputPath("result"),
  );
  const live = exchanges.map(({ vertices }) => [
    ...new Float32Array(new Uint8Array(Buffer.from(vertices, "base64")).buffer),
  ]);
  const apart = live.map((mesh, i) =>
    distance(mesh, verticesOf(info.outputPath(`result/${String(i).padStart(6, "0")}.obj`))),
  );
  expect(Math.max(...apart), "in mm").toBeLessThan(0.01);
  expect(Math.max(...live.map((mesh) => distance(mesh, live[0] ?? [])))).toBeGreaterThan(15);
});

test("behind a slow server, frames are skipped and each mesh lies on its own", async ({
  page,
  programs,
}) => {
  // Just after each frame is drawn, notes how much of the sheet the mesh misses, or overhangs.
  await page.addInitScript(() => {
    const misses: number[] = [];
    const probe = new OffscreenCanvas(160, 120).getContext("2d", { willReadFrequently: true });
    const read = (id: string) => {
      probe?.clearRect(0, 0, 160, 120);
      probe?.drawImage(document.getElementById(id) as HTMLCanvasElement, 0, 0, 160, 120);
      return probe?.getImageData(0, 0, 160, 120).data ?? [];
    };
    const compare = () => {
      if (document.getElementById("overlay")?.style.visibility === "hidden") return;
      const [frame, mesh] = [read("frame"), read("overlay")];
      let [off, area] = [0, 0];
      for (let i = 0; i < frame.length; i += 4) {
        const row = i - (i % (4 * 160));
        const sheet = [0, 1, 2].some(
          (c) => Math.abs((frame[i + c] ?? 0) - (frame[row + c] ?? 0)) > 30,
        );
        if (sheet) area++;
        if (sheet && mesh[i + 3] === 0) off++;
      }
      misses.push(off / area);
    };
    const prototype = CanvasRenderingContext2D.prototype;
    prototype.drawImage = new Proxy(Reflect.get(prototype, "drawImage"), {
      apply(draw, context: CanvasRenderingContext2D, words) {
        Reflect.apply(draw, context, words);
        if (context.canvas.id === "frame") queueMicrotask(compare);
      },
    });
    Object.assign(window, { misses });
  });
  let [waiting, mostWaiting] = [0, 0];
  await page.route("**/frames?*", async (route) => {
    mostWaiting = Math.max(mostWaiting, ++waiting);
    await new Promise((resolve) => setTimeout(resolve, 400));
    waiting--;
    await route.continue();
  });
  await programs.view(...given);
  await page.getByLabel("Depth").check();
  await press(page, "Start the camera");
  await expect.poll(() => page.evaluate("misses.length")).toBeGreaterThanOrEqual(10);
  const misses = await page.evaluate<number[]>("misses");
  expect(Math.max(...misses)).toBeLessThan(0.01);
  expect(mostWaiting).toBe(2);
});

test("the focal length is estimated, the surface wears a picture, and a recording is saved", async ({
  page,
  programs,
}, info) => {
  const view = await programs.view();
  await press(page, "Start the camera");
  await dropTemplate(page);
  await expect(page.locator("#focal")).toHaveText(/^5[1-4]\d px ± \d\.\d%$/);

  await page.getByLabel("New picture").check();
  expect(await greenShare(page, "#frame")).toBeLessThan(0.02);
  await drop(page, scene("green.png"));
  await expect.poll(() => greenShare(page, "#frame")).toBeGreaterThan(0.1);
  expect(await greenShare(page, "#space")).toBeGreaterThan(0.1);
  await page.locator("#outfit-file").setInputFiles(scene("other.png"));
  await expect.poll(() => greenShare(page, "#frame")).toBeLessThan(0.1);
  await inspect(page, "new-picture");
  await page.getByLabel("Mesh", { exact: true }).check();

  await press(page, "Record");
  await expect(page.locator("#record-button")).toHaveText(/Stop recording, ([3-9]|\d\d+) s/);
  await press(page, "Stop recording");
  const saved = await save(page, "Save run");
  await inspect(page, "recording");
  lamina(
    "reconstruct",
    "--mesh",
    `${saved}/template/template.obj`,
    "--frames",
    `${saved}/video.webm`,
    "--out",
    info.outputPath("again"),
  );
  const meshes = readdirSync(`${saved}/result`).filter((name) => name.endsWith(".obj"));
  expect(meshes.length).toBeGreaterThan(5);
  for (const name of meshes) {
    expect(readFileSync(`${saved}/result/${name}`, "utf8")).toBe(
      readFileSync(info.outputPath(`again/${name}`), "utf8"),
    );
  }
  expect(readdirSync(info.outputPath("tmp"))).toHaveLength(1);
  await view.stop();
  expect(readdirSync(info.outputPath("tmp"))).toEqual([]);
});

test("at a phone's width, the keyboard alone leads to a tracked sheet", async ({
  page,
  programs,
}) => {
  const reach = async (selector: string) => {
    for (let i = 0; i < 30 && (await page.locator(`${selector}:focus`).count()) === 0; i++)
      await page.keyboard.press("Tab");
    await expect(page.locator(selector)).toBeFocused();
  };
  await page.setViewportSize({ width: 360, height: 740 });
  await programs.view();
  await inspect(page, "phone-welcome");
  await reach("#welcome-camera");
  await page.keyboard.press("Enter");
  const chooser = page.waitForEvent("filechooser");
  await reach("#picture-button");
  await page.keyboard.press("Enter");
  await (await chooser).setFiles(scene("texture.png"));
  await expect(page.locator("#picture-width")).toBeFocused();
  await page.keyboard.type("297");
  await inspect(page, "phone-width");
  await page.keyboard.press("Enter");
  await expect(page.locator("#status")).toHaveText(tracked);
  await reach("[value=mesh]");
  await page.keyboard.press("ArrowDown");
  await expect(page.locator("#legend-title")).toHaveText("Depth, mm");
  await inspect(page, "phone-tracking");
});
