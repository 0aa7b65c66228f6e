// What the page's server refuses. Every request goes to the one that the test started.

import { expect } from "@playwright/test";
import { cpSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { inspect, test } from "./fixtures";
import { scene } from "./scene";

/** The whole answer, to a request that goes out exactly as it is written. */
function ask(port: string, line: string, headers: Record<string, string> = {}, body = "") {
  const all = { Host: `127.0.0.1:${port}`, "Content-Length": String(body.length), ...headers };
  const socket = connect(Number(port), "127.0.0.1");
  socket.write(
    `${line} HTTP/1.1\r\n${Object.entries(all)
      .map(([name, value]) => `${name}: ${value}\r\n`)
      .join("")}\r\n${body}`,
  );
  return text(socket);
}

test("only the page itself is answered", async ({ programs }) => {
  const { port } = await programs.serve();
  const status = async (line: string, headers: Record<string, string>) =>
    (await ask(port, line, headers)).split(" ")[1];
  expect(await status("GET /api/start", {})).toBe("200");
  expect(
    await status("GET /api/start", { Host: "localhost:9", Origin: "http://localhost:9" }),
  ).toBe("200");
  for (const Host of ["site.invalid", `localhost.site.invalid:${port}`, "127.0.0.1@site.invalid"]) {
    expect(await status("GET /", { Host })).toBe("403");
  }
  for (const Origin of [
    "http://site.invalid",
    "null",
    "http://127.0.0.1:9",
    `https://127.0.0.1:${port}`,
  ]) {
    expect(await status("POST /api/tracks/0/close", { Origin })).toBe("403");
  }
  expect(await status("GET /api/start", { "Sec-Fetch-Site": "cross-site" })).toBe("403");
  expect(await status("GET /", { "Sec-Fetch-Site": "cross-site" })).toBe("200");
  expect(await ask(port, "GET /")).toContain("Content-Security-Policy: default-src 'self'");
});

test("an uploaded playlist reads no other file", async ({ programs }) => {
  const { port } = await programs.serve();
  const playlist = `#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n${scene("video.mp4")}\n#EXT-X-ENDLIST\n`;
  expect(await ask(port, "POST /api/videos?name=a.m3u8", {}, playlist)).toMatch(
    /^HTTP\/1.1 400 [^]*"a\.m3u8: /,
  );
});

test("nothing outside a result is served, and its text stays text", async ({
  page,
  programs,
}, info) => {
  const result = info.outputPath("<b>result");
  cpSync(scene("run"), result, { recursive: true });
  writeFileSync(info.outputPath("private.txt"), "v private");
  for (const [name, target] of [
    ["surface.png", scene("other.png")],
    ["000001.obj", scene("run/000001.obj")],
  ] as const) {
    rmSync(`${result}/${name}`);
    symlinkSync(target, `${result}/${name}`);
  }
  writeFileSync(`${result}/surface.mtl`, `newmtl surface\nmap_Kd ${scene("other.png")}\n`);
  writeFileSync(
    `${result}/frames.csv`,
    'frame,status,reason\n0,tracked,\n1,tracked,\n2,not_found,"<b>a, ""b"""\n',
  );
  const { port } = await programs.view(result);
  await expect(page.locator("#context")).toHaveText(result);
  await page.locator("#playhead[max='2']").fill("2");
  await expect(page.locator("#hint")).toHaveText('<b>a, "b".');
  await expect(page.locator("b")).toHaveCount(0);
  await page.locator("#playhead").fill("1");
  await expect(page.locator("#hint")).toHaveText("000001.obj is missing from the result.");
  await page.locator("#playhead").fill("0");
  await expect(page.locator("#status")).toHaveText("Tracked");
  await inspect(page, "without-footage");

  const { surface, run } = (await (
    await page.request.get(`http://127.0.0.1:${port}/api/start`)
  ).json()) as { surface: { id: string }; run: string };
  expect(await ask(port, `GET /api/surfaces/${surface.id}/texture`)).toContain(
    "the surface has no texture",
  );
  expect(await ask(port, `GET /api/runs/${run}/zip`)).toMatch(/^HTTP\/1.1 400/);
  for (const path of [
    "/../private.txt",
    "/%2e%2e/private.txt",
    `/${info.outputPath("private.txt")}`,
    `/api/runs/${run}/frames/..%2f..%2fprivate.txt`,
  ]) {
    expect(await ask(port, `GET ${path}`)).toMatch(/^HTTP\/1.1 404/);
  }
});
