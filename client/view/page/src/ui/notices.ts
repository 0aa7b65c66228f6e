// The banners: one problem at a time, and notes on what was assumed or left out.

import { Failure, type FailureKind } from "../service/api";
import { box, button, sentence, setText } from "./dom";

/** What went wrong, and what to do about it. */
export class Problem extends Error {
  constructor(
    title: string,
    readonly advice: string,
    readonly detail = "",
  ) {
    super(title);
  }
}

const outages: Partial<Record<FailureKind, [string, string]>> = {
  unreachable: [
    "Lamina has stopped.",
    "Run “lamina view” again in the terminal. This page will go on by itself.",
  ],
  service: [
    "The tracking server does not answer.",
    "Check that lamina-server runs and that the network is up. This page keeps trying.",
  ],
  gone: ["Lamina no longer has that.", "Try again, or reload the page."],
};

/** `refusal` is the title and the advice if the fault is in what was asked for. */
export function problemOf(error: unknown, ...refusal: [string, string]): Problem {
  if (error instanceof Problem) return error;
  const outage = error instanceof Failure ? outages[error.kind] : undefined;
  return new Problem(
    ...(outage ?? refusal),
    error instanceof Error ? error.message : String(error),
  );
}

export function showProblem(problem?: Problem): void {
  box("problem").hidden = !problem;
  setText("problem-title", problem?.message ?? "");
  setText("problem-advice", problem?.advice ?? "");
  setText("problem-detail", sentence(problem?.detail ?? ""));
}

const notes = new Map<string, string[]>();

/** Replaces the notes on that topic. */
export function showNotes(topic: string, messages: string[]): void {
  notes.set(topic, messages);
  const items = [...notes.values()].flat().map((message) => {
    const item = document.createElement("li");
    item.textContent = sentence(message);
    return item;
  });
  box("notes-list").replaceChildren(...items);
  box("notes").hidden = items.length === 0;
}

export function setUpNotices(): void {
  button("problem-close").addEventListener("click", () => showProblem());
  button("notes-close").addEventListener("click", () => {
    notes.clear();
    box("notes").hidden = true;
  });
}
