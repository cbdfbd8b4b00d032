/** What the controls of a result do to the worksheet. Each writes a statement, so the text stays the whole truth. */

import type { Answers } from "./answers";
import { announce, attempt, notify } from "./dom";
import type { RowOffers, Spot } from "./engine/protocol";
import { type Runner, type Step, shownOf } from "./engine/runner";
import { type Cell, visible } from "./sheet/cells";
import type { Worksheet } from "./sheet/worksheet";
import type { Actions } from "./show/result";

export class Touches {
  /** The statement that was written last, until it has run. */
  private pending: Step | undefined;
  /** Each firing waits for the one before, which changes the numbers of the triggers. */
  private firings = Promise.resolve();

  constructor(
    private readonly sheet: Worksheet,
    private readonly runner: Runner,
    private readonly answers: Answers,
    private readonly explore: (name: string, cell: Cell) => void,
    private readonly reveal: (cell: Cell) => void,
  ) {
    sheet.listeners.push({ stepped: (step) => step === this.pending && this.ran(step) });
  }

  on(step: Step): Actions {
    const { sheet } = this;
    return {
      write: (statement, spot) => this.write(statement, this.fresh(step), spot),
      take: (offers, key) => this.take(step, offers, key),
      rerun: () => this.fresh(step) && sheet.rerun(step),
      answers: () => this.runner.answers(step),
      explore: (name) => {
        const own = sheet.cells.find((cell) => visible(cell) === step);
        if (own) this.explore(name, own);
      },
      exercise: (question) => this.answers.field(question, step),
    };
  }

  /** The cell of a step, unless its result is out of date. Then it offers nothing. */
  private fresh(step: Step): Cell | undefined {
    return this.sheet.cells.find((cell) => cell.step === step);
  }

  /** What the rows of one table write stands under it in the order in which they were taken. */
  private take(step: Step, { lead, chase }: RowOffers, key: string): void {
    if (chase !== null) {
      this.firings = this.firings.then(() => attempt("Nothing was fired", () => this.fire(step, chase, Number(key))));
      return;
    }
    const cell = this.fresh(step);
    if (cell)
      this.write(
        lead + key,
        this.sheet.lastOfRun(cell, (text) => text.startsWith(lead)),
        "after",
      );
  }

  private async fire(listing: Step, chase: string, number: number): Promise<void> {
    const movesOn = (text: string) => /^(?:fire|step|back|why)\s+(\S+)/.exec(text)?.[1] === chase;
    const last = () => {
      const cell = this.fresh(listing);
      return cell && this.sheet.lastOfRun(cell, movesOn).step;
    };
    if (!last()?.outcome) await this.sheet.settled();
    const point = last();
    if (!point?.outcome) return;
    this.write(await this.runner.firing(listing, point, chase, number), this.fresh(point), "after");
  }

  private write(statement: string, next: Cell | undefined, spot: Spot): void {
    if (!next) return;
    const cell = this.sheet.write(statement, next, spot);
    if (!cell) {
      notify("failure", "warning", `\`${statement}\` was not written, as it would run together with the text there.`);
      return;
    }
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
