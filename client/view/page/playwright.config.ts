import { defineConfig } from "@playwright/test";
import { browserOptions } from "./test/browser";

export default defineConfig({
  testDir: "test",
  testMatch: process.env.FILM ? "film.ts" : "*.spec.ts",
  globalSetup: "./test/scene.ts",
  outputDir: "../../../build/page-tests",
  workers: 1,
  reporter: "list",
  forbidOnly: true,
  // These only end a test that hangs; nothing asserts a time.
  timeout: 240_000,
  expect: { timeout: 60_000 },
  use: {
    viewport: { width: 1360, height: 820 },
    permissions: ["camera"],
    launchOptions: browserOptions(),
    screenshot: "only-on-failure",
  },
});
