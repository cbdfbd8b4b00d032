/** Answering exercises. An attempt is one `answer` statement of the worksheet, or a draft until it is checked. */

import { announce, button, fromLibrary, h } from "./dom";
import type { Question } from "./engine/protocol";
import { read } from "./engine/reader";
import { type Step, shownOf } from "./engine/runner";
import { type Cell, visible } from "./sheet/cells";
import type { Worksheet } from "./sheet/worksheet";

/** The braces that are closed for someone who has left them open. */
const MAX_OPEN = 3;

/** The exercise and the attempt, if a statement is one. */
export function attemptAt(statement: string): { name: string; text: string } | undefined {
  const [, name, text] = /^answer\s+([^\s{(=]+)\s*(.*)$/su.exec(statement) ?? [];
  return name && text && !/^hint(\s+\d+)?$/.test(text) ? { name, text } : undefined;
}

/** The latest attempt at each exercise in a worksheet's text. */
export function attemptsIn(source: string): Map<string, string> {
  const attempts = read("outline", source).flatMap(([from, to]) => attemptAt(source.slice(from, to)) ?? []);
  return new Map(attempts.map(({ name, text }) => [name, text]));
}

/** What was typed as one whole statement, with the braces that it lacks; or nothing if it cannot be one. */
function statementOf({ lead, form }: Question, typed: string): string | undefined {
  const isWord = /^[\p{L}\d_']+$/u.test(typed);
  const isBare = form.startsWith("{") && !/^[^#%]*\{/m.test(typed) && !isWord;
  let text = isBare ? `${lead}{ ${typed}` : lead + typed;
  const closing = () => (/[#%][^\n]*$/.test(text) ? "\n}" : " }");
  if (isBare) text += closing();
  for (let added = 0; added < MAX_OPEN && text.includes("{") && read("unfinished", text); added++) text += closing();
  const [span, further] = read("outline", text);
  const statement = text.slice(...(span ?? []));
  return further || read("unfinished", statement) || !attemptAt(statement) ? undefined : statement;
}

export class Answers {
  /** What has been typed for each exercise and not checked yet. A result's elements do not last, so it is kept here. */
  drafts = new Map<string, string>();
  onDraft: () => void = () => {};
  /** The attempt that was written last, until it has run. */
  private pending: Step | undefined;

  constructor(
    private readonly sheet: Worksheet,
    private readonly reveal: (cell: Cell) => void,
  ) {
    const stepped = (step: Step) =>
      step === this.pending && announce(`${step.text}: ${shownOf(step)?.verdict ?? "error"}`);
    sheet.listeners.push({ stepped });
  }

  /** The controls under `step`, which sets an exercise. */
  field(question: Question, step: Step): HTMLElement {
    const { name } = question;
    const exercise = () => this.sheet.cells.find((cell) => visible(cell) === step);
    const label = `Your answer to ${name}`;
    const field = h("textarea", { "aria-label": label, placeholder: question.form, rows: "1", spellcheck: "false" });
    const earlier = this.attempt(name, exercise());
    field.value = this.drafts.get(name) ?? attemptAt(earlier?.step.text ?? "")?.text ?? "";
    field.autocapitalize = "off";
    const refusal = h("p", { class: "bad", role: "alert" });
    const check = () => {
      const own = exercise();
      if (!own || !field.value.trim()) return;
      const cell = this.write(question, field.value, own);
      refusal.textContent = cell ? "" : `This is not one answer. An answer to ${name} has the form ${question.form}`;
      if (cell) this.reveal(cell);
    };
    field.oninput = () => this.draft(name, field.value);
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
    return h("div", {}, h("div", { class: "exercise" }, ...controls), refusal, hints);
  }

  /** Writes attempts as Check would, and runs them. Returns the exercises whose attempts it could not write. */
  async checkAll(attempts: Map<string, string>): Promise<string[]> {
    await this.sheet.settled();
    const left: string[] = [];
    for (const [name, typed] of attempts) {
      const cell = this.sheet.cells.findLast((cell) => shownOf(visible(cell))?.question?.name === name);
      const question = cell && shownOf(visible(cell))?.question;
      if (!cell || !question || !this.write(question, typed, cell)) left.push(name);
    }
    await this.sheet.settled();
    return left;
  }

  /** Writes statements that end in an attempt at the worksheet's end, in place of the like attempt if one is there. */
  append(statements: string[]): void {
    const name = attemptAt(statements.at(-1) ?? "")?.name;
    const last = this.sheet.cells.at(-1);
    const text = statements.join("\n");
    const isAgain = last && attemptAt(last.step.text)?.name === name;
    if (!isAgain || !this.sheet.write(text, last, "instead")) this.sheet.write(text);
    if (name) this.draft(name, "");
  }

  /** The latest attempt at an exercise, up to where another takes its name. */
  private attempt(name: string, exercise: Cell | undefined): Cell | undefined {
    const later = this.sheet.cells.slice((exercise?.step.index ?? 0) + 1);
    const end = later.findIndex((cell) => shownOf(visible(cell))?.question?.name === name);
    return later.slice(0, end < 0 ? undefined : end).findLast((cell) => attemptAt(cell.step.text)?.name === name);
  }

  private write(question: Question, typed: string, exercise: Cell): Cell | undefined {
    const statement = statementOf(question, typed.trim());
    const earlier = this.attempt(question.name, exercise);
    if (!statement) return undefined;
    const cell = this.sheet.write(statement, earlier ?? exercise, earlier ? "instead" : "after");
    if (cell) this.draft(question.name, "");
    this.pending = cell?.step;
    return cell;
  }

  private draft(name: string, typed: string): void {
    if (typed.trim()) this.drafts.set(name, typed);
    else this.drafts.delete(name);
    this.onDraft();
  }
}
