/** The stage: a chase or a trace that stays in sight, as it is after one statement of the worksheet. */

import { announce, button, byId, h, refill } from "./dom";
import type { Staged } from "./engine/protocol";
import type { Runner, Step } from "./engine/runner";
import { type Cell, cellBefore } from "./sheet/cells";
import type { Worksheet } from "./sheet/worksheet";
import { GrowingGraph } from "./show/graph";
import { picture } from "./show/picture";
import { offers, part } from "./show/result";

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
  private asked: Step | undefined;

  /** `wrote` hears of each statement that the stage writes. */
  constructor(
    private readonly sheet: Worksheet,
    private readonly runner: Runner,
    private readonly wrote: (cell: Cell) => void,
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

  open(name: string, cell: Cell): void {
    if (name !== this.name || this.element.hidden) this.graph.clear();
    [this.name, this.anchor, this.asked] = [name, cell.to, undefined];
    this.element.hidden = false;
    this.element.focus({ preventScroll: true });
    this.update();
  }

  close(returnsFocus = false): void {
    this.element.hidden = true;
    const slides = byId("slides");
    if (returnsFocus) (slides.hidden ? this.sheet.view : slides).focus();
  }

  private cell(): Cell | undefined {
    return cellBefore(this.sheet.view.state, this.anchor);
  }

  private update(): void {
    const [step, name] = [this.cell()?.step, this.name];
    if (this.element.hidden || (step && step === this.asked)) return;
    this.sections.classList.add("stale");
    if (!step) this.close();
    if (!step?.outcome) return;
    this.asked = step;
    const isCurrent = () => this.asked === step && this.cell()?.step === step;
    this.runner
      .about(step, (thread, state) => thread.ask("stage", { state, name }))
      .catch((cause: Error): Staged => ({ title: cause.message, graph: null, offers: [], sections: [] }))
      .then((staged) => isCurrent() && this.show(staged));
  }

  private show({ title, graph, offers: moves, sections }: Staged): void {
    const write = (statement: string) => {
      const cell = this.sheet.write(statement, this.cell());
      if (!cell) return;
      this.anchor = cell.to;
      this.wrote(cell);
    };
    // The number of a trigger is right only for the list that it came from.
    const pick = (statement: string) => this.cell()?.step === this.asked && !this.isStale() && write(statement);
    const section = ([heading, parts]: Staged["sections"][number]) => {
      const content = parts.length > 0 ? parts.map((it) => part(it, pick)) : [h("p", { class: "faint" }, "None.")];
      return h("section", {}, h("h3", {}, heading), ...content);
    };
    const hadFocus = this.element.contains(document.activeElement);
    this.title.textContent = title;
    this.caption.textContent = graph?.caption.slice(1).join(" ") ?? "";
    if (graph) this.graph.draw(graph);
    else this.graph.element.replaceChildren();
    refill(this.controls, ...offers(moves, write));
    refill(this.sections, ...sections.map(section));
    this.sections.classList.remove("stale");
    if (hadFocus && !this.element.contains(document.activeElement)) this.element.focus();
    announce(title);
  }

  private isStale(): boolean {
    return this.sections.classList.contains("stale");
  }
}
