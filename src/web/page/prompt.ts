/** The prompt, for side questions. They go on from the worksheet's session, and leave the worksheet as it is. */

import { selectedCompletion } from "@codemirror/autocomplete";
import { Prec } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import { button, byId, fromLibrary, h } from "./dom";
import { read } from "./engine/reader";
import { chain, type Point, type Runner, type Step, shownOf } from "./engine/runner";
import { type Completer, coloured, language } from "./sheet/language";
import { isEmpty, result } from "./show/result";

export interface Surroundings {
  /** The session that a question is about. */
  base(): Point;
  /** Waits until that is up to date. */
  settled(): Promise<void>;
  /** Writes statements into the worksheet. */
  keep(text: string): void;
  leave(): void;
}

export class Prompt {
  private readonly view: EditorView;
  private readonly drawer = byId("answers");
  private readonly list = h("div", { class: "list", role: "log" });
  /** The statements so far, each of which goes on from the one before. */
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
    this.list.replaceChildren();
    this.drawer.hidden = true;
    document.body.classList.remove("prompting");
  }

  /** Runs statements, up to the first that fails. */
  ask(text: string): void {
    this.asking = this.asking.then(async () => {
      await this.around.settled();
      const start = this.point();
      if (start === this.around.base()) {
        this.runner.discard(this.steps.splice(0));
        for (const old of this.list.children) old.classList.add("stale");
      }
      for (const step of chain(start, text)) {
        this.steps.push(step);
        if (!(await this.answer(step))) break;
      }
    });
  }

  /** Once the worksheet has changed, the questions start afresh from it. */
  private point(): Point {
    const base = this.around.base();
    return this.steps[0]?.parent === base ? (this.steps.at(-1) as Step) : base;
  }

  private async answer(step: Step): Promise<boolean> {
    const keep = button("Add to the worksheet", () => this.around.keep(step.text), { class: "quiet" });
    const entry = h("div", { class: "exchange" }, h("div", { class: "asked" }, coloured(step.text), keep));
    this.drawer.hidden = false;
    this.list.append(entry);
    entry.scrollIntoView({ block: "start" });
    await this.runner.run(step, () => this.steps.includes(step));
    const shown = shownOf(step);
    if (shown?.brief) entry.append(fromLibrary(h("div", { class: "result" }), shown.brief));
    if (!isEmpty(step))
      entry.append(result(step, { write: (text) => this.ask(text), rerun: () => this.ask(step.text) }));
    entry.scrollIntoView({ block: "start" });
    return !!shown && !shown.parts.some((part) => part.kind === "fault" && part.error);
  }

  private put(text: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({ changes, selection: { anchor: text.length } });
  }

  private enter(): boolean {
    const { doc, selection } = this.view.state;
    const text = doc.toString();
    // The editor closes a brace as it is opened, so Enter just after one starts the block's first line.
    const opensBlock = text.slice(0, selection.main.head).trimEnd().endsWith("{");
    if (selectedCompletion(this.view.state) || opensBlock || read("unfinished", text)) return false;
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
