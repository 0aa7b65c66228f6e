// Asks `lamina view` what it was started with, and sets the page up for that.

import { Stage } from "./draw/stage";
import * as api from "./service/api";
import type { Start, Surface } from "./service/messages";
import { ResultSource } from "./source/result_source";
import { FootageStep } from "./steps/footage_step";
import { LookStep } from "./steps/look_step";
import { TemplateStep } from "./steps/template_step";
import { Studio } from "./studio";
import { setText } from "./ui/dom";
import { isPicture, onDropped } from "./ui/files";
import { Problem, problemOf, setUpNotices, showNotes, showProblem } from "./ui/notices";
import { Timeline } from "./ui/timeline";

const stage = new Stage();
const timeline = new Timeline();
const studio = new Studio(stage, timeline);
const look = new LookStep(studio);

async function givenSurface(): Promise<Surface> {
  const { surface } = await api.start();
  if (surface) return surface;
  throw new Problem("Lamina now runs without this template.", "Reload the page.");
}

function setUpPlayback(run: string, { name = "" }: Start): void {
  document.title = `${name} · Lamina`;
  setText("context", name);
  studio.setSource(new ResultSource(run, stage, timeline));
  onDropped(([file]) => {
    if (file && look.wantsPicture) look.wear(file);
    else
      showProblem(
        new Problem(
          "This page plays a finished run.",
          "To track a video, run “lamina view” without a result. To put a picture on the surface, choose “New picture” first.",
        ),
      );
  });
}

function setUpTracking({ name, server, calibratedSize }: Start): void {
  setText("context", server ? `Tracking on ${server}` : "Tracking on this computer");
  if (name) setText("template-name", name);
  for (const step of document.querySelectorAll<HTMLElement>(".tracking")) step.hidden = false;
  const footage = new FootageStep(studio, stage, timeline, calibratedSize);
  const template = new TemplateStep(studio);
  addEventListener("pagehide", () => studio.setSource());
  onDropped((files) => {
    const picture = files.find(isPicture);
    const video = files.find((file) => !isPicture(file));
    if (picture && look.wantsPicture) look.wear(picture);
    else if (picture) template.take(picture);
    if (video) void footage.take(video);
    if (files.length > Number(picture !== undefined) + Number(video !== undefined)) {
      showNotes("dropped", ["Only the first picture and the first video were taken"]);
    }
  });
}

async function main(): Promise<void> {
  setUpNotices();
  const start = await api.start();
  if (!start.run) setUpTracking(start);
  if (start.surface) await studio.setTemplate(givenSurface);
  if (start.run) setUpPlayback(start.run, start);
}

main().catch((error: unknown) =>
  showProblem(problemOf(error, "The page did not start.", "Reload it.")),
);
