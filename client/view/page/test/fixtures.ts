// Starts the real programs, and does on the page what a user does.

import { AxeBuilder } from "@axe-core/playwright";
import { test as base, expect, type Page } from "@playwright/test";
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { program, scene } from "./scene";

export interface Running {
  port: string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

interface Programs {
  /** Starts `lamina view`, without opening its page. */
  serve(...words: string[]): Promise<Running>;
  view(...words: string[]): Promise<Running>;
  server(port?: string): Promise<Running>;
}

export const test = base.extend<{ programs: Programs }>({
  programs: async ({ page }, use, info) => {
    const children: ChildProcess[] = [];
    const temporary = info.outputPath("tmp");
    mkdirSync(temporary, { recursive: true });
    const stop = async (child: ChildProcess, signal: NodeJS.Signals = "SIGINT") => {
      if (child.exitCode === null && child.signalCode === null && child.kill(signal))
        await once(child, "exit");
    };
    const start = (name: string, words: string[]) =>
      new Promise<Running>((resolve, reject) => {
        const child = spawn(program(name), words, { env: { ...process.env, TMPDIR: temporary } });
        children.push(child);
        let output = "";
        const read = (text: Buffer) => {
          const port = /(?:127\.0\.0\.1:|"port":)([1-9]\d*)[/,]/.exec(
            (output += text.toString()),
          )?.[1];
          if (port) resolve({ port, stop: (signal) => stop(child, signal) });
        };
        child.stdout.on("data", read);
        child.stderr.on("data", read);
        child.on("close", () => reject(new Error(output)));
      });
    const serve = (...words: string[]) =>
      start("lamina", ["view", ...(words.includes("--port") ? [] : ["--port", "0"]), ...words]);

    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    page.on("request", (request) => {
      if (!/^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url())) faults.push(request.url());
    });
    await use({
      serve,
      view: async (...words) => {
        const running = await serve(...words);
        await page.goto(`http://127.0.0.1:${running.port}/`);
        return running;
      },
      server: (port = "0") =>
        start("lamina-server", ["--listen", `127.0.0.1:${port}`, "--metrics-listen", ""]),
    });
    for (const child of children) await stop(child);
    expect(faults, "errors on the page, and requests to elsewhere").toEqual([]);
  },
});

/** Keeps a screenshot, and checks that the state is accessible and fits the window's width. */
export async function inspect(page: Page, state: string) {
  await page.screenshot({ path: test.info().outputPath(`${state}.png`), fullPage: true });
  expect(
    await page.evaluate(() => document.documentElement.scrollWidth - innerWidth),
  ).toBeLessThanOrEqual(0);
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .withTags(["wcag2a", "wcag2aa"])
    .analyze();
  expect(
    violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join()}`),
  ).toEqual([]);
}

export const press = (page: Page, name: string | RegExp) =>
  page.getByRole("button", { name }).first().click();

export async function drop(page: Page, path: string, name = basename(path)) {
  const type = name.endsWith(".png") ? "image/png" : "";
  const dataTransfer = await page.evaluateHandle(
    ([base64 = "", name = "", type]) => {
      const transfer = new DataTransfer();
      transfer.items.add(
        new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name, { type }),
      );
      return transfer;
    },
    [readFileSync(path, "base64"), name, type],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

export async function dropTemplate(page: Page, path = scene("texture.png"), name?: string) {
  await drop(page, path, name);
  await page.locator("#picture-width").fill("297");
  await page.keyboard.press("Enter");
}

/** Presses the button, and returns the folder into which its file was unpacked. */
export async function save(page: Page, name: string) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, name)]);
  const folder = test.info().outputPath(name.replace(" ", "-"));
  execFileSync("unzip", ["-q", await download.path(), "-d", folder]);
  return folder;
}

export const verticesOf = (obj: string) =>
  [...readFileSync(obj, "utf8").matchAll(/^v (\S+) (\S+) (\S+)/gm)].flatMap((row) =>
    row.slice(1).map(Number),
  );

/** The RMS distance between two lists of x, y, z. */
export function distance(a: number[], b: number[]) {
  expect(a.length).toBe(b.length);
  return Math.sqrt(
    (3 * a.reduce((sum, value, i) => sum + (value - (b[i] ?? NaN)) ** 2, 0)) / a.length,
  );
}

/** The pixels of an element as the user sees them, three bytes each. */
export async function pixelsOf(page: Page, selector: string) {
  const input = await page.locator(selector).screenshot();
  return execFileSync("ffmpeg", "-v error -i - -f rawvideo -pix_fmt rgb24 -".split(" "), {
    input,
    maxBuffer: 1 << 26,
  });
}

export async function greenShare(page: Page, selector: string) {
  const pixels = await pixelsOf(page, selector);
  let green = 0;
  for (let i = 0; i < pixels.length; i += 3) {
    const [r = 0, g = 0, b = 0] = pixels.subarray(i, i + 3);
    if (g > 80 && g > 3 * r && g > 3 * b) green++;
  }
  return (3 * green) / pixels.length;
}

export const tracked = /Tracking|Doubtful/;
export const given = ["--mesh", scene("template.obj"), "--camera", scene("camera.yaml")];
