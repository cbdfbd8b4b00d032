/** The prompt, for side questions. They go on from the worksheet's session, and only an answer is written into it. */

import { selectedCompletion } from "@codemirror/autocomplete";
import { Prec } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import { attemptAt } from "./answers";
import { attempt, button, byId, fromLibrary, h } from "./dom";
import type { RowOffers } from "./engine/protocol";
import { read } from "./engine/reader";
import { chain, hasSucceeded, type Point, type Runner, type Step, shownOf } from "./engine/runner";
import { type Completer, coloured, language } from "./sheet/language";
import { type Actions, isEmpty, result } from "./show/result";

export interface Surroundings {
  /** The session that a question is about. */
  base(): Point;
  /** Waits until that is up to date. */
  settled(): Promise<void>;
  /** Writes statements into the worksheet. */
  keep(text: string): void;
  /** Writes an attempt at an exercise into the worksheet, after the statements that it needs. */
  hand(statements: string[]): void;
  leave(): void;
}

interface Exchange {
  step: Step;
  /** Adds it to the worksheet, and goes when it is there. */
  keep: HTMLElement;
  isKept: boolean;
}

export class Prompt {
  private readonly view: EditorView;
  private readonly drawer = byId("answers");
  private readonly list = h("div", { class: "list", role: "log" });
  private exchanges: Exchange[] = [];
  /** The steps that lead from the worksheet's session to the prompt's. */
  private steps: Step[] = [];
  private readonly history: string[] = [];
  private recalled = 0;
  private asking: Promise<void> = Promise.resolve();

  constructor(
    private readonly runner: Runner,
    private readonly around: Surroundings,
  ) {
    const completer: Completer = (state, at) => ({
      start: 0,
      found: runner.complete(this.point(), state.sliceDoc(0, at)),
    });
    const keys = [
      { key: "Enter", run: () => this.enter() },
      { key: "ArrowUp", run: () => this.recall(-1) },
      { key: "ArrowDown", run: () => this.recall(1) },
      { key: "Escape", run: () => this.close() },
    ];
    const extensions = [
      Prec.high(keymap.of(keys)),
      language("Prompt for a side question", completer),
      placeholder("Ask a side question, or type help"),
    ];
    this.view = new EditorView({ parent: byId("prompt"), extensions });
    const close = button("×", () => this.close(), { "aria-label": "Close the side questions", class: "quiet" });
    this.drawer.append(close, this.list);
  }

  focus(): void {
    document.body.classList.add("prompting");
    this.view.focus();
  }

  close(): boolean {
    this.dismiss();
    this.around.leave();
    return true;
  }

  /** Forgets the questions. */
  dismiss(): void {
    this.runner.discard(this.steps.splice(0));
    this.exchanges = [];
    this.list.replaceChildren();
    this.drawer.hidden = true;
    document.body.classList.remove("prompting");
  }

  /** Runs statements, up to the first that fails. */
  ask(text: string): void {
    this.inTurn(() => this.run(text));
  }

  private inTurn(work: () => Promise<void>): void {
    this.asking = this.asking.then(() =>
      attempt("That was not run", async () => {
        await this.around.settled();
        await this.catchUp();
        await work();
      }),
    );
  }

  private point(): Point {
    const base = this.around.base();
    return this.steps[0]?.parent === base ? (this.steps.at(-1) as Step) : base;
  }

  /** Once the worksheet has changed, makes again what the questions have defined and the worksheet lacks. */
  private async catchUp(): Promise<void> {
    if (this.steps.length === 0 || this.steps[0]?.parent === this.around.base()) return;
    this.runner.discard(this.steps.splice(0));
    for (const old of this.list.querySelectorAll(".result")) old.classList.add("stale");
    for (const exchange of this.exchanges) {
      if (exchange.isKept || typeof shownOf(exchange.step)?.state !== "number") continue;
      exchange.step = chain(this.point(), exchange.step.text)[0] as Step;
      await this.advance(exchange.step);
    }
  }

  private advance(step: Step): Promise<void> {
    this.steps.push(step);
    return this.runner.run(step, () => this.steps.includes(step));
  }

  private async run(text: string): Promise<void> {
    for (const step of chain(this.point(), text)) {
      await this.answer(step);
      if (!hasSucceeded(step)) break;
    }
  }

  private async answer(step: Step): Promise<void> {
    const keep = button("Add to the worksheet", () => this.around.keep(this.keeping(exchange).join("\n")), {
      class: "quiet",
    });
    const exchange: Exchange = { step, keep, isKept: false };
    const entry = h("div", { class: "exchange" }, h("div", { class: "asked" }, coloured(step.text), keep));
    this.exchanges.push(exchange);
    this.drawer.hidden = false;
    this.list.append(entry);
    entry.scrollIntoView({ block: "start" });
    await this.advance(step);
    const brief = shownOf(step)?.brief;
    if (brief) entry.append(fromLibrary(h("div", { class: "result" }), brief));
    if (!isEmpty(step)) entry.append(result(step, this.actions(step)));
    if (attemptAt(step.text) && hasSucceeded(step)) this.around.hand(this.keeping(exchange));
    entry.scrollIntoView({ block: "start" });
  }

  private actions(step: Step): Actions {
    const fire = async (chase: string, number: number) =>
      this.run(await this.runner.firing(step, this.point(), chase, number));
    return {
      write: (text) => this.ask(text),
      take: ({ lead, chase }: RowOffers, key) =>
        chase === null ? this.ask(lead + key) : this.inTurn(() => fire(chase, Number(key))),
      rerun: () => this.ask(step.text),
      answers: () => this.runner.answers(step),
    };
  }

  /** Marks an exchange as kept, with the earlier ones that define what it names, and returns their statements. */
  private keeping(last: Exchange): string[] {
    const needed: Exchange[] = [];
    const named = new Set<string>();
    for (const exchange of this.exchanges.slice(0, this.exchanges.indexOf(last) + 1).reverse()) {
      const { step } = exchange;
      const isNeeded = exchange === last || shownOf(step)?.defined.some((name) => named.has(name));
      if (exchange.isKept || !isNeeded) continue;
      needed.unshift(exchange);
      for (const [word] of step.text.matchAll(/[\p{L}\p{N}_']+/gu)) named.add(word);
      exchange.isKept = true;
      exchange.keep.replaceWith(h("span", { class: "faint" }, "in the worksheet"));
    }
    return needed.map(({ step }) => step.text);
  }

  private put(text: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({ changes, selection: { anchor: text.length } });
  }

  private enter(): boolean {
    const text = this.view.state.doc.toString();
    if (selectedCompletion(this.view.state) || read("unfinished", text)) return false;
    if (text.trim()) {
      this.recalled = this.history.push(text);
      this.ask(text);
    }
    this.put("");
    return true;
  }

  private recall(by: number): boolean {
    const { doc, selection } = this.view.state;
    const [at, line] = [this.recalled + by, doc.lineAt(selection.main.head).number];
    if (line !== (by < 0 ? 1 : doc.lines) || at < 0 || at > this.history.length) return false;
    this.recalled = at;
    this.put(this.history[at] ?? "");
    return true;
  }
}
