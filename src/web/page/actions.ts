/** What the controls of a result do to the worksheet. Each writes a statement, so the text stays the whole truth. */

import { announce } from "./dom";
import type { Question, Spot } from "./engine/protocol";
import { type Step, shownOf } from "./engine/runner";
import { type Cell, visible } from "./sheet/cells";
import type { Worksheet } from "./sheet/worksheet";
import type { Actions } from "./show/result";

export class Touches {
  /** The statement that was written last, until it has run. */
  private pending: Step | undefined;

  constructor(
    private readonly sheet: Worksheet,
    private readonly explore: (name: string, cell: Cell) => void,
    private readonly reveal: (cell: Cell) => void,
  ) {
    sheet.listeners.push({ stepped: (step) => step === this.pending && this.ran(step) });
  }

  on(step: Step): Actions {
    const { sheet } = this;
    // A result that is out of date offers nothing.
    const fresh = () => sheet.cells.find((cell) => cell.step === step);
    const cell = () => sheet.cells.find((cell) => visible(cell) === step);
    const attempt = ({ lead }: Question) =>
      sheet.cells
        .slice(cell()?.step.index)
        .findLast(({ step }) => step.text.startsWith(lead) && !step.text.startsWith(`${lead}hint`));
    return {
      write: (statement, spot) => this.write(statement, fresh(), spot),
      rerun: () => fresh() && sheet.rerun(step),
      explore: (name) => {
        const own = cell();
        if (own) this.explore(name, own);
      },
      attempt: (question) => attempt(question)?.step.text.slice(question.lead.length),
      answer: (question, text) => {
        const earlier = attempt(question);
        this.write(question.lead + balanced(text), earlier ?? cell(), earlier ? "instead" : "after");
      },
    };
  }

  private write(statement: string, next: Cell | undefined, spot: Spot): void {
    const cell = next && this.sheet.write(statement, next, spot);
    if (!cell) return;
    this.pending = cell.step;
    if (spot !== "before") this.reveal(cell);
  }

  private ran(step: Step): void {
    const [shown, cell] = [shownOf(step), this.sheet.cells[step.index]];
    announce(`${step.text}: ${shown?.verdict ?? "done"}`);
    // A chase that was started by a touch is there to be watched.
    if (shown?.subject && shown.state !== null && cell) this.explore(shown.subject, cell);
  }
}

/** An attempt with an open bracket would swallow the rest of the worksheet. */
function balanced(text: string): string {
  const open = (left: string, right: string) => Math.max(0, text.split(left).length - text.split(right).length);
  return text.includes("{") ? text + " }".repeat(open("{", "}")) : text + ")".repeat(open("(", ")"));
}
