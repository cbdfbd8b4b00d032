/** The worksheet as slides. A result is held back until the next key. */

import { button, byId, type Child, fromLibrary, h, refill } from "./dom";
import type { Passage } from "./engine/protocol";
import { read } from "./engine/reader";
import { type Step, shownOf } from "./engine/runner";
import type { Cell } from "./sheet/cells";
import { coloured, MAX_TITLE } from "./sheet/language";
import type { Worksheet } from "./sheet/worksheet";
import { type Actions, isEmpty, result } from "./show/result";

const FORWARD = [" ", "Enter", "ArrowRight", "ArrowDown", "PageDown", "n"];
const BACK = ["ArrowLeft", "ArrowUp", "PageUp", "Backspace", "b"];

export class Slides {
  private readonly element = byId("slides");
  private readonly page = h("div", { class: "page", "aria-live": "polite" });
  private readonly counter = h("span", { class: "counter" });
  private readonly bar = h("progress", { "aria-label": "Progress" });
  private slides: Passage[][] = [];
  private at = 0;
  /** How many of the slide's results have been let out. */
  private released = 0;
  /** What the page was made from, so that it is not made again for nothing. */
  private drawn: unknown[] = [];

  constructor(
    private readonly sheet: Worksheet,
    private readonly actions: (step: Step) => Actions,
    private readonly prompt: () => void,
    private readonly left: () => void,
    private readonly moved: () => void,
  ) {
    const controls = [
      button("«", () => this.go(0, 0), { "aria-label": "First slide" }),
      button("‹", () => this.back(), { "aria-label": "Back" }),
      button("›", () => this.forward(), { "aria-label": "Next" }),
      this.counter,
      button("Prompt", prompt),
      button("Full screen", () => this.fill(), { class: "wide" }),
      button("Leave", () => this.close()),
    ];
    this.element.append(this.page, this.bar, h("nav", { "aria-label": "Slides" }, ...controls));
    document.addEventListener("keydown", (event) => this.key(event));
    sheet.listeners.push({ edited: () => this.cut(), redrawn: () => this.draw() });
  }

  get isOpen(): boolean {
    return !this.element.hidden;
  }

  /** The last statement whose result the room has seen. */
  get cell(): Cell | undefined {
    const held = this.asking()[this.released]?.statement;
    const seen = this.slides
      .slice(0, this.at + 1)
      .flat()
      .findLast((passage) => passage.statement !== null);
    return this.sheet.cells[typeof held === "number" ? held - 1 : (seen?.statement ?? -1)];
  }

  /** Goes on where the slides were left. */
  open(): void {
    this.element.hidden = false;
    document.body.classList.add("presenting");
    this.cut();
    this.go(this.at, this.released);
    this.element.focus();
  }

  /** Leaves for the same place in the worksheet. */
  close(): void {
    if (!this.isOpen) return;
    const first = this.slides[this.at]?.find((passage) => passage.statement !== null);
    const cell = this.sheet.cells[first?.statement ?? -1] ?? this.cell;
    this.element.hidden = true;
    document.body.classList.remove("presenting");
    if (document.fullscreenElement) void document.exitFullscreen();
    if (cell) this.sheet.goTo(cell.to);
    this.left();
    this.moved();
  }

  /** For another worksheet. */
  reset(): void {
    this.slides = [];
    this.at = this.released = 0;
    this.close();
  }

  /** Goes to a statement, with its result. */
  reveal({ step }: Cell): void {
    this.cut();
    const at = this.slides.findIndex((slide) => slide.some((passage) => passage.statement === step.index));
    if (at >= 0) this.go(at, Infinity);
  }

  private cut(): void {
    if (!this.isOpen) return;
    this.slides = read("slides", this.sheet.text);
    this.at = Math.max(0, Math.min(this.at, this.slides.length - 1));
  }

  private step({ statement }: Passage): Step | undefined {
    return this.sheet.cells[statement ?? -1]?.step;
  }

  /** The passages of the slide that have a result to hold back. */
  private asking(): Passage[] {
    return (this.slides[this.at] ?? []).filter((passage) => passage.isHeld);
  }

  private go(at: number, released: number): void {
    const isOther = at !== this.at || released === 0;
    [this.at, this.released] = [at, released];
    this.draw();
    if (isOther) this.page.scrollTop = 0;
    this.moved();
  }

  /** A slide that is too long scrolls first, so that a clicker reaches all of it. */
  private scroll(direction: number): boolean {
    const { scrollTop, scrollHeight, clientHeight } = this.page;
    const room = direction > 0 ? scrollHeight - clientHeight - scrollTop : scrollTop;
    if (room > 24) this.page.scrollTop += direction * clientHeight * 0.8;
    return room > 24;
  }

  private forward(): void {
    if (this.scroll(1)) return;
    if (this.released < this.asking().length) {
      this.go(this.at, this.released + 1);
      // As much of the new result as fits comes into sight, under its statement.
      const latest = [...this.page.querySelectorAll<HTMLElement>(".exchange:has(.result)")].at(-1);
      if (latest) this.page.scrollTop = latest.offsetTop - 16;
    } else if (this.at + 1 < this.slides.length) {
      this.go(this.at + 1, 0);
    }
  }

  private back(): void {
    const released = Math.min(this.released, this.asking().length);
    if (released > 0) this.go(this.at, released - 1);
    else if (!this.scroll(-1) && this.at > 0) this.go(this.at - 1, Infinity);
  }

  private fill(): void {
    void (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen?.());
  }

  private key(event: KeyboardEvent): void {
    const [{ key }, target] = [event, event.target as Element];
    if (!this.isOpen || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    const isTyping = target.closest("textarea, input, [contenteditable], dialog") && !key.startsWith("Page");
    if (isTyping || (target.closest("button") && [" ", "Enter"].includes(key))) return;
    if (FORWARD.includes(key)) this.forward();
    else if (BACK.includes(key)) this.back();
    else if (key === "Home") this.go(0, 0);
    else if (key === "End") this.go(this.slides.length - 1, 0);
    else if (key === "p") this.prompt();
    else if (key === "f" || key === "F5") this.fill();
    else if (key === "q" || key === "Escape") this.close();
    else return;
    event.preventDefault();
  }

  private draw(): void {
    if (!this.isOpen) return;
    const [slide, asking] = [this.slides[this.at] ?? [], this.asking()];
    const held = asking[this.released];
    const passages = held ? slide.slice(0, slide.indexOf(held) + 1) : slide;
    const made = [held, ...passages, ...passages.map((passage) => this.step(passage)?.outcome)];
    if (made.length === this.drawn.length && made.every((it, at) => it === this.drawn[at])) return;
    this.drawn = made;
    const content = passages.flatMap((passage, place): Child[] => {
      const isTitle = (html: string, at: number) => this.at + place + at === 0 && html.length <= MAX_TITLE;
      const paragraphs = passage.narration.map((html, at) =>
        isTitle(html, at) ? fromLibrary(h("h2"), html.replace(/\.$/, "")) : fromLibrary(h("p"), html),
      );
      const step = this.step(passage);
      if (!step) return paragraphs;
      const waiting = (text: string) => h("p", { class: "held" }, text);
      let under: Child = null;
      if (passage === held) under = waiting("The next key shows the result.");
      else if (!step.outcome) under = waiting("Not run yet.");
      else if (!isEmpty(step)) under = result(step, this.actions(step), true);
      else if (passage.isHeld) under = fromLibrary(h("div", { class: "result" }), shownOf(step)?.brief ?? "");
      // The statement that sets an exercise would give its hints away.
      const typed = !shownOf(step)?.question && coloured(passage.shown);
      return [...paragraphs, h("div", { class: "exchange" }, typed, under)];
    });
    const hadFocus = this.page.contains(document.activeElement);
    refill(this.page, ...(content.length > 0 ? content : [h("p", {}, "There is nothing to play yet.")]));
    if (hadFocus && !this.page.contains(document.activeElement)) this.element.focus();
    this.counter.textContent = `${this.at + 1} of ${Math.max(1, this.slides.length)}`;
    this.bar.value = (this.at + 1) / Math.max(1, this.slides.length);
  }
}
