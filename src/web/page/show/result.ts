/** The result of one statement, wherever it stands: in the worksheet, on a slide or over the prompt. */

import { button, type Child, download, fromLibrary, h } from "../dom";
import type { Offer, Part, Question, Spot } from "../engine/protocol";
import { type Step, shownOf } from "../engine/runner";
import { picture } from "./picture";
import { table } from "./table";

/** A statement that took more seconds says how many. */
const SLOW = 0.5;

export type Write = (statement: string, spot: Spot) => void;

/** What the controls of a result do. */
export interface Actions {
  write: Write;
  rerun(): void;
  /** Puts a chase or a trace on the stage. */
  explore?(name: string): void;
  /** The attempt at an exercise that is in the worksheet. */
  attempt?(question: Question): string | undefined;
  answer?(question: Question, attempt: string): void;
}

/** What has been typed for each exercise and not checked yet. A result's elements do not last, so it is kept here. */
export const drafts = new Map<string, string>();

export function offers(list: Offer[], write: Write): HTMLElement[] {
  return list.map(({ label, statement, spot }) =>
    button(label, statement === null ? null : () => write(statement, spot), { title: statement ?? undefined }),
  );
}

export function part(it: Part, write: Write): HTMLElement {
  switch (it.kind) {
    case "html":
      return fromLibrary(h("div"), it.html);
    case "met":
      return fromLibrary(h("p", { class: "met" }), it.html);
    case "rows":
      return table(it, (statement) => write(statement, "after"));
    case "picture":
      return picture(fromLibrary(h("div"), it.html), () => it.title);
    case "fault": {
      const [message, ...hints] = it.html.map((html) => fromLibrary(h("p"), html));
      message?.prepend(h("b", {}, it.error ? "error: " : "warning: "));
      return h("div", { class: it.error ? "fault error" : "fault warning" }, message, ...hints);
    }
  }
}

function exercise(question: Question, actions: Actions): HTMLElement {
  const label = `Your answer to ${question.name}`;
  const field = h("textarea", { "aria-label": label, placeholder: question.form, rows: "1", spellcheck: "false" });
  field.value = drafts.get(question.name) ?? actions.attempt?.(question) ?? "";
  field.autocapitalize = "off";
  const check = () => {
    const typed = field.value.trim();
    // Braces that were left out are put in, so that several lines are one statement.
    const isBare = question.form.startsWith("{") && !typed.includes("{") && typed.includes("(");
    drafts.delete(question.name);
    if (typed) actions.answer?.(question, isBare ? `{ ${typed} }` : typed);
  };
  field.oninput = () => drafts.set(question.name, field.value);
  field.onkeydown = (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    check();
  };
  const hints = h("div", { "aria-live": "polite" });
  const hint = button("Hint", () => {
    hints.append(fromLibrary(h("div"), question.hints[hints.children.length] ?? ""));
    if (hints.children.length < question.hints.length) return;
    field.focus();
    hint.remove();
  });
  const controls = [field, button("Check", check, { class: "primary" }), question.hints.length > 0 && hint];
  return h("div", {}, h("div", { class: "exercise" }, ...controls), hints);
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
  const { files, subject, question, verdict, onSlides } = outcome.shown;
  const parts = (isSlide && onSlides) || outcome.shown.parts;
  const controls: Child[] = [
    ...offers(outcome.shown.offers, actions.write),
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
    ...parts.map((it) => part(it, actions.write)),
    question && actions.answer && exercise(question, actions),
    controls.length > 0 && h("div", { class: "offers" }, ...controls),
  );
}
