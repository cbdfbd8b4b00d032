/**
 * The stage: a chase or a trace that stays in sight, as it is after one statement of the worksheet.
 *
 * During a talk that statement is the last one that the room has seen. The stage's moves are then only tried: they are
 * not written, so the talk goes on as it was planned.
 */

import { announce, button, byId, type Child, h, refill } from "./dom";
import type { RowOffers, Staged } from "./engine/protocol";
import { chain, type Runner, type Step, shownOf } from "./engine/runner";
import { type Cell, cellBefore } from "./sheet/cells";
import { coloured } from "./sheet/language";
import type { Worksheet } from "./sheet/worksheet";
import { GrowingGraph } from "./show/graph";
import { picture } from "./show/picture";
import { offers, part } from "./show/result";

export interface Talk {
  readonly cell: Cell | undefined;
}

function blank(title: string): Staged {
  return { title, graph: null, offers: [], sections: [] };
}

export class Stage {
  private readonly element = byId("stage");
  private readonly title = h("h2");
  private readonly controls = h("div", { class: "offers" });
  private readonly caption = h("p", { class: "faint" });
  private readonly sections = h("div", { class: "sections result" });
  private readonly graph = new GrowingGraph();
  private name = "";
  /** The end of the statement after which it is shown, and after which the next one is written. */
  private anchor = 0;
  /** The moves that were tried, each of which goes on from the one before. */
  private trials: Step[] = [];
  private asked: Step | undefined;

  /** `talk` gives the talk, if there is one. */
  constructor(
    private readonly sheet: Worksheet,
    private readonly runner: Runner,
    private readonly talk: () => Talk | undefined,
  ) {
    const close = button("×", () => this.close(true), { "aria-label": "Close the stage", class: "quiet" });
    const figure = picture(this.graph.element, () => this.name);
    this.element.append(h("header", {}, this.title, this.controls, close), figure, this.caption, this.sections);
    this.element.onkeydown = (event) => {
      if (event.key !== "Escape") return;
      event.preventDefault();
      this.close(true);
    };
    sheet.listeners.push({
      edited: (changes) => {
        this.anchor = changes.mapPos(this.anchor, -1);
      },
      stepped: () => this.update(),
      redrawn: () => this.update(),
    });
  }

  /** The last move that was tried and has run. */
  get tried(): Step | undefined {
    return this.trials.findLast((step) => step.outcome);
  }

  open(name: string, cell: Cell): void {
    if (this.element.hidden) this.graph.clear();
    this.turnTo(name);
    this.anchor = (this.talk()?.cell ?? cell).to;
    this.asked = undefined;
    this.element.hidden = false;
    this.element.focus({ preventScroll: true });
    this.update();
  }

  close(returnsFocus = false): void {
    this.element.hidden = true;
    this.runner.discard(this.trials.splice(0));
    if (returnsFocus) (this.talk() ? byId("slides") : this.sheet.view).focus();
  }

  update(): void {
    if (this.element.hidden) return;
    const talk = this.talk();
    if (talk) this.follow(talk.cell);
    if (!talk || this.trials[0]?.parent !== this.cell()?.step) this.runner.discard(this.trials.splice(0));
    const step = this.step();
    if (step && step === this.asked) return;
    this.asked = undefined;
    this.sections.classList.add("stale");
    if (!step && talk) this.show(blank(""));
    else if (!step) this.close();
    if (!step?.outcome) return;
    this.asked = step;
    const { name } = this;
    this.runner
      .about(step, (thread, state) => thread.ask("stage", { state, name }))
      .catch((cause: Error) => blank(cause.message))
      .then((staged) => this.asked === step && this.step() === step && this.show(staged));
  }

  /** Goes to a statement of the talk, and to the chase or trace that the talk was last about. */
  private follow(cell: Cell | undefined): void {
    if ((cell?.to ?? 0) === this.anchor) return;
    this.anchor = cell?.to ?? 0;
    const seen = this.sheet.cells.slice(0, (cell?.step.index ?? -1) + 1);
    this.turnTo(seen.flatMap(({ step }) => shownOf(step)?.subject ?? []).at(-1) ?? this.name);
  }

  private turnTo(name: string): void {
    if (name !== this.name) this.graph.clear();
    this.name = name;
  }

  private cell(): Cell | undefined {
    return cellBefore(this.sheet.view.state, this.anchor);
  }

  private step(): Step | undefined {
    return this.trials.at(-1) ?? this.cell()?.step;
  }

  private move(statement: string): void {
    const from = this.step();
    if (!from) return;
    if (this.talk()) {
      const step = chain(from, statement)[0] as Step;
      this.trials.push(step);
      void this.runner.run(step, () => this.trials.includes(step)).then(() => this.update());
      return;
    }
    const cell = this.sheet.write(statement, this.cell());
    if (!cell) return;
    this.anchor = cell.to;
    this.sheet.reveal(cell);
  }

  /** What the last trial reported, if the stage does not show that anyway: a derivation, say. */
  private report(): Child {
    const step = this.trials.at(-1);
    const shown = shownOf(step);
    if (!step || !shown || shown.state !== null) return null;
    return h("section", {}, coloured(step.text), ...(shown.onSlides ?? shown.parts).map((it) => part(it, () => {})));
  }

  private show({ title, graph, offers: moves, sections }: Staged): void {
    const listing = this.asked;
    // The number of a trigger is right only for the list that it came from.
    const take = ({ lead }: RowOffers, key: string) => this.step() === listing && this.move(lead + key);
    const section = ([heading, parts]: Staged["sections"][number]) => {
      const content = parts.length > 0 ? parts.map((it) => part(it, take)) : [h("p", { class: "faint" }, "None.")];
      return h("section", {}, h("h3", {}, heading), ...content);
    };
    const hadFocus = this.element.contains(document.activeElement);
    const report = this.report();
    this.title.textContent = title;
    this.caption.textContent = graph?.caption.slice(1).join(" ") ?? "";
    if (graph) this.graph.draw(graph);
    else this.graph.clear();
    refill(this.controls, ...offers(moves, (statement) => this.move(statement)));
    refill(this.sections, report, ...sections.map(section));
    if (report) this.sections.firstElementChild?.scrollIntoView({ block: "nearest" });
    this.sections.classList.remove("stale");
    if (hadFocus && !this.element.contains(document.activeElement)) this.element.focus();
    announce(title);
  }
}
