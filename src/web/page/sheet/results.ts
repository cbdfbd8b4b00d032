/** Results in the editor: a block under each statement, or a few words beside it, and a line under each fault. */

import { type EditorState, type Range, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { fromLibrary, h, refill } from "../dom";
import { type Step, shownOf } from "../engine/runner";
import { type Actions, isEmpty, result } from "../show/result";
import { cells, visible } from "./cells";

/** Says that some steps have got their outcomes. */
export const progress = StateEffect.define<null>();

const filledWith = new WeakMap<HTMLElement, Step>();

class Result extends WidgetType {
  constructor(
    readonly step: Step,
    readonly isStale: boolean,
    readonly actions: (step: Step) => Actions,
  ) {
    super();
  }

  override eq(other: Result): boolean {
    return other.step === this.step && other.isStale === this.isStale;
  }

  toDOM(): HTMLElement {
    const element = h("div", { class: "cell", role: "group" });
    this.updateDOM(element);
    return element;
  }

  override updateDOM(element: HTMLElement): boolean {
    if (filledWith.get(element) !== this.step) refill(element, result(this.step, this.actions(this.step)));
    filledWith.set(element, this.step);
    element.classList.toggle("stale", this.isStale);
    element.setAttribute("aria-label", this.isStale ? "Result, out of date" : "Result");
    return true;
  }

  override get estimatedHeight(): number {
    return 120;
  }
}

class Brief extends WidgetType {
  constructor(
    readonly html: string,
    readonly isStale: boolean,
  ) {
    super();
  }

  override eq(other: Brief): boolean {
    return other.html === this.html && other.isStale === this.isStale;
  }

  toDOM(): HTMLElement {
    return fromLibrary(h("span", { class: this.isStale ? "brief stale" : "brief" }), this.html);
  }

  override ignoreEvent(): boolean {
    return false;
  }
}

function decorate(state: EditorState, actions: (step: Step) => Actions): DecorationSet {
  const found: Range<Decoration>[] = [];
  for (const cell of state.field(cells).all) {
    const step = visible(cell);
    if (!step) continue;
    const [shown, isStale, end] = [shownOf(step), step !== cell.step, state.doc.lineAt(cell.to).to];
    if (shown?.brief) found.push(Decoration.widget({ widget: new Brief(shown.brief, isStale), side: 1 }).range(end));
    if (!isEmpty(step)) {
      found.push(Decoration.widget({ widget: new Result(step, isStale, actions), block: true, side: 2 }).range(end));
    }
    for (const part of isStale ? [] : (shown?.parts ?? [])) {
      if (part.kind !== "fault" || !part.span) continue;
      // A fault at the end of a statement marks its last character.
      const from = Math.min(cell.from + part.span[0], cell.to - 1);
      const to = Math.max(Math.min(cell.from + part.span[1], cell.to), from + 1);
      const look = { class: part.error ? "at-error" : "at-warning", attributes: { title: part.message } };
      found.push(Decoration.mark(look).range(from, to));
    }
  }
  return Decoration.set(found, true);
}

export function results(actions: (step: Step) => Actions): StateField<DecorationSet> {
  return StateField.define({
    create: (state) => decorate(state, actions),
    update(value, { state, startState, effects }) {
      const isSame = state.field(cells) === startState.field(cells) && !effects.some((effect) => effect.is(progress));
      return isSame ? value : decorate(state, actions);
    },
    provide: (field) => EditorView.decorations.from(field),
  });
}
