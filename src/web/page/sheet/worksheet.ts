/** The worksheet: a text in an editor, whose statements are run from the first one that an edit has touched. */

import { isolateHistory } from "@codemirror/commands";
import { searchKeymap } from "@codemirror/search";
import { type ChangeDesc, EditorState, Prec, type StateEffect, Transaction } from "@codemirror/state";
import { EditorView, keymap, placeholder, type ViewUpdate } from "@codemirror/view";
import type { Spot } from "../engine/protocol";
import { read } from "../engine/reader";
import { type Runner, type Start, type Step, shownOf } from "../engine/runner";
import type { Actions } from "../show/result";
import { type Cell, cellBefore, cells, firstStart, pointAt, rerun, restart } from "./cells";
import { type Completer, language } from "./language";
import { paragraphs } from "./paragraphs";
import { progress, results } from "./results";

/** The milliseconds from the last key to the run. */
const PAUSE = 350;
/** The milliseconds after which a guest's run is stopped, however many statements it has. */
const GUEST_RUN = 10_000;
/** A worksheet with more statements is not drawn anew for each frame. */
const MANY = 1000;

export interface Listener {
  /** The text has changed. `isOwn` is false if another tab changed it. */
  edited?(changes: ChangeDesc, isOwn: boolean): void;
  /** A step has got its outcome. */
  stepped?(step: Step): void;
  /** The cells or their results are others than at the last call. */
  redrawn?(): void;
}

export class Worksheet {
  readonly view: EditorView;
  readonly listeners: Listener[] = [];
  /** Whether Stop has left statements that were not run. */
  isHalted = false;
  private timer: number | undefined;
  private frame: number | undefined;
  private isWorking = false;
  private running = Promise.resolve();

  constructor(
    parent: HTMLElement,
    private readonly runner: Runner,
    private readonly actions: (step: Step) => Actions,
  ) {
    this.view = new EditorView({ parent, state: this.newState("", { guest: false, files: new Map() }) });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  get cells(): Cell[] {
    return this.view.state.field(cells).all;
  }

  get start(): Start {
    return this.view.state.field(cells).start;
  }

  /** Whether there is nothing left to run. */
  get isDone(): boolean {
    return !this.next();
  }

  open(text: string, start: Start): void {
    this.runner.discard([this.start, ...this.cells.map((cell) => cell.step)]);
    this.view.setState(this.newState(text, start));
    this.view.dispatch({ effects: EditorView.scrollIntoView(0, { y: "start", yMargin: 1000 }) });
    void this.run();
  }

  /** Takes on the text that another tab has. */
  follow(text: string): void {
    const old = this.text;
    let [from, tail] = [0, 0];
    while (from < old.length && old[from] === text[from]) from++;
    while (tail < Math.min(old.length, text.length) - from && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    const changes = { from, to: old.length - tail, insert: text.slice(from, text.length - tail) };
    this.view.dispatch({ changes, annotations: Transaction.remote.of(true) });
  }

  restart(start: Start): void {
    this.apply(restart.of(start));
  }

  rerun(step: Step): void {
    this.apply(rerun.of(step.index));
  }

  /**
   * Writes statements next to a cell, or at the end, runs them, and returns the last one's cell. Next to a cell it
   * writes nothing that would run together with another statement.
   */
  write(text: string, cell?: Cell, spot: Spot = "after"): Cell | undefined {
    const { doc } = this.view.state;
    let [from, to, lead, trail] = [doc.length, doc.length, doc.lineAt(doc.length).length > 0 ? "\n" : "", "\n"];
    if (cell && spot === "after") {
      const end = doc.lineAt(cell.to).to;
      const sharesLine = (this.cells[cell.step.index + 1]?.from ?? Infinity) < end;
      [from, to, lead, trail] = sharesLine ? [cell.to, cell.to, "; ", ""] : [end, end, "\n", ""];
    } else if (cell) {
      [from, to, trail] = spot === "before" ? [cell.from, cell.from, "\n"] : [cell.from, cell.to, ""];
      lead = "";
    }
    const end = from + lead.length + text.trimEnd().length;
    const insert = lead + text.trimEnd() + trail;
    if (cell && !this.leavesTheRest(from, to, insert)) return undefined;
    this.view.dispatch({
      changes: { from, to, insert },
      userEvent: "input.touch",
      annotations: isolateHistory.of("full"),
    });
    void this.run();
    return cellBefore(this.view.state, end);
  }

  /** The last of the cells that follow one line by line, and all pass a test; or else that cell. */
  lastOfRun(cell: Cell, test: (text: string) => boolean): Cell {
    const line = (at: number) => this.view.state.doc.lineAt(at).number;
    let last = cell;
    for (const next of this.cells.slice(cell.step.index + 1)) {
      if (line(next.from) > line(last.to) + 1 || !test(next.step.text)) break;
      last = next;
    }
    return last;
  }

  /** Scrolls to a cell and its result. */
  reveal(cell: Cell): void {
    const yMargin = Math.min(280, this.view.scrollDOM.clientHeight / 2.5);
    this.view.dispatch({ effects: EditorView.scrollIntoView(cell.from, { yMargin }) });
  }

  /** Puts the cursor at a place, in the middle of the window. */
  goTo(anchor: number): void {
    this.view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
  }

  /** Runs all that has no result yet. */
  run(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isHalted = false;
    this.redraw();
    return this.settled();
  }

  /** Waits until all has run, or Stop has been pressed. */
  settled(): Promise<void> {
    if (this.timer !== undefined) return this.run();
    if (!this.isWorking) this.running = this.work();
    return this.running;
  }

  stop(): void {
    this.isHalted = true;
    this.runner.stop();
  }

  /** Whether each statement outside a range would still be one, with `insert` in that range. */
  private leavesTheRest(from: number, to: number, insert: string): boolean {
    const shift = insert.length - (to - from);
    const spans = new Set(read("outline", this.text.slice(0, from) + insert + this.text.slice(to)).map(String));
    const before = this.cells.filter((cell) => cell.to <= from).map((cell) => [cell.from, cell.to]);
    const after = this.cells.filter((cell) => cell.from >= to).map((cell) => [cell.from + shift, cell.to + shift]);
    return [...before, ...after].every((span) => spans.has(String(span)));
  }

  /** The first step without an outcome, unless the one before it has quit. */
  private next(): Step | undefined {
    const all = this.cells;
    let [low, high] = [0, all.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (all[middle]?.step.outcome) low = middle + 1;
      else high = middle;
    }
    return shownOf(all[low - 1]?.step)?.ended ? undefined : all[low]?.step;
  }

  private async work(): Promise<void> {
    let watch: { start: Start; timer: number | undefined } | undefined;
    this.isWorking = true;
    for (let next = this.next(); next && !this.isHalted && this.timer === undefined; next = this.next()) {
      const [step, start] = [next, this.start];
      if (watch?.start !== start) {
        clearTimeout(watch?.timer);
        watch = { start, timer: start.guest ? window.setTimeout(() => this.stop(), GUEST_RUN) : undefined };
      }
      await this.runner.run(step, () => this.cells[step.index]?.step === step && !this.isHalted);
      if (step.outcome) for (const listener of this.listeners) listener.stepped?.(step);
      this.redraw();
    }
    clearTimeout(watch?.timer);
    this.isWorking = false;
  }

  private apply(effect: StateEffect<unknown>): void {
    this.view.dispatch({ effects: effect });
    void this.run();
  }

  private redraw(): void {
    const draw = () => {
      this.frame = undefined;
      this.view.dispatch({ effects: progress.of(null) });
      for (const listener of this.listeners) listener.redrawn?.();
    };
    // Drawing takes time for each cell, which a very long worksheet needs for running them.
    const count = this.cells.length;
    this.frame ??= count > MANY ? window.setTimeout(draw, count / 20) : requestAnimationFrame(draw);
  }

  private updated(update: ViewUpdate): void {
    const [old, now] = [update.startState.field(cells), update.state.field(cells)];
    if (old === now) return;
    this.runner.discard(old.all.map((cell) => cell.step).filter((step) => now.all[step.index]?.step !== step));
    if (old.start !== now.start) this.runner.discard([old.start]);
    if (!update.docChanged) return;
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.run(), PAUSE);
    const isOwn = !update.transactions.some((change) => change.annotation(Transaction.remote));
    for (const listener of this.listeners) listener.edited?.(update.changes, isOwn);
    this.redraw();
  }

  private newState(doc: string, start: Start): EditorState {
    const completer: Completer = (state, at) => {
      const cell = state.field(cells).all.findLast((cell) => cell.to < state.doc.lineAt(at).from);
      const start = cell?.to ?? 0;
      return { start, found: this.runner.complete(pointAt(state, cell), state.sliceDoc(start, at)) };
    };
    const runNow = () => Boolean(this.run());
    return EditorState.create({
      doc,
      extensions: [
        firstStart.of(start),
        cells,
        paragraphs,
        results(this.actions),
        language("Worksheet", completer),
        Prec.high(keymap.of([{ key: "Mod-Enter", run: runNow }, ...searchKeymap])),
        placeholder("Type a statement, such as  example first"),
        EditorView.updateListener.of((update) => this.updated(update)),
      ],
    });
  }
}
