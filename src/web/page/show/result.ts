/** The result of one statement, wherever it stands: in the worksheet, on a slide or over the prompt. */

import { attempt, button, type Child, download, fromLibrary, h } from "../dom";
import type { Offer, Part, Question, RowOffers, Spot } from "../engine/protocol";
import { type Step, shownOf } from "../engine/runner";
import { picture } from "./picture";
import { table } from "./table";
import { tree } from "./tree";

/** A statement that took more seconds says how many. */
const SLOW = 0.5;

export type Write = (statement: string, spot: Spot) => void;

/** What the controls of a result do. */
export interface Actions {
  write: Write;
  /** Takes the offer of a row. */
  take(offers: RowOffers, key: string): void;
  rerun(): void;
  /** All the answers, as CSV. */
  answers(): Promise<string>;
  /** Puts a chase or a trace on the stage. */
  explore?(name: string): void;
  /** The field in which an exercise is answered. */
  exercise?(question: Question): HTMLElement;
}

export function offers(list: Offer[], write: Write): HTMLElement[] {
  return list.map(({ label, statement, spot }) =>
    button(label, statement === null ? null : () => write(statement, spot), { title: statement ?? undefined }),
  );
}

export function part(it: Part, take: Actions["take"]): HTMLElement {
  switch (it.kind) {
    case "html":
      return fromLibrary(h("div"), it.html);
    case "met":
      return fromLibrary(h("p", { class: "met" }), it.html);
    case "rows":
      return table(it, take);
    case "tree":
      return tree(it);
    case "picture":
      return picture(fromLibrary(h("div"), it.html), () => it.title);
    case "fault": {
      const [message, ...hints] = it.html.map((html) => fromLibrary(h("p"), html));
      message?.prepend(h("b", {}, it.error ? "error: " : "warning: "));
      return h("div", { class: it.error ? "fault error" : "fault warning" }, message, ...hints);
    }
  }
}

/** Whether there is nothing to show but a few words beside the statement. */
export function isEmpty(step: Step): boolean {
  const shown = shownOf(step);
  return !!shown && !shown.subject && shown.parts.length + shown.offers.length + shown.files.length === 0;
}

export function result({ outcome }: Step, actions: Actions, isSlide = false): HTMLElement {
  if (!outcome || !("shown" in outcome)) {
    const cause = outcome && "crash" in outcome ? `The engine crashed here: ${outcome.crash}.` : "Stopped.";
    const text = h("p", {}, h("b", {}, cause), " The session is as it was before this statement.");
    return h(
      "div",
      { class: "result unknown" },
      text,
      h("div", { class: "offers" }, button("Run it again", actions.rerun)),
    );
  }
  const { files, subject, question, verdict, onSlides, hasAnswers } = outcome.shown;
  const parts = (isSlide && onSlides) || outcome.shown.parts;
  const save = () => attempt("Nothing was downloaded", async () => download("answers.csv", await actions.answers()));
  const controls: Child[] = [
    ...offers(outcome.shown.offers, actions.write),
    hasAnswers && !isSlide && button("Download the answers", save),
    ...files.map(({ name, text }) => button(`Download ${name}`, () => download(name, text))),
    outcome.seconds > SLOW && h("span", { class: "faint" }, `${outcome.seconds.toFixed(1)} s`),
  ].filter(Boolean);
  const tone = parts.some((it) => it.kind === "fault" && it.error) ? "failed" : (verdict ?? "");
  return h(
    "div",
    { class: `result ${tone}`, "data-seconds": String(outcome.seconds) },
    subject &&
      actions.explore &&
      button(`Step through ${subject}`, () => actions.explore?.(subject), { class: "explore" }),
    ...parts.map((it) => part(it, actions.take)),
    question && actions.exercise?.(question),
    controls.length > 0 && h("div", { class: "offers" }, ...controls),
  );
}
