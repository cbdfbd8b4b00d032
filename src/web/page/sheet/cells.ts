/** The statements of the text as a field of the editor's state, each with its result or an earlier one. */

import { type ChangeDesc, type EditorState, Facet, StateEffect, StateField } from "@codemirror/state";
import { read } from "../engine/reader";
import type { Point, Start, Step } from "../engine/runner";

export interface Cell {
  from: number;
  to: number;
  step: Step;
  /** The step that stood here before an edit. Its result is shown as out of date until there is a new one. */
  earlier: Step | undefined;
}

export interface Cells {
  start: Start;
  all: Cell[];
}

export const firstStart = Facet.define<Start, Start>({ combine: (starts) => starts[0] as Start });
/** Runs all again, from another start. */
export const restart = StateEffect.define<Start>();
/** Runs again from the statement at this index. */
export const rerun = StateEffect.define<number>();

/** The step whose result a cell shows. */
export function visible(cell: Cell): Step | undefined {
  return cell.step.outcome ? cell.step : cell.earlier;
}

/** Cuts a text into cells. Those before the first change keep their steps, up to `keep` of them. */
function cut(source: string, start: Start, old: Cell[], keep: number, changes?: ChangeDesc): Cells {
  const moved = (at: number, side: number) => changes?.mapPos(at, side) ?? at;
  let parent: Point = start;
  let next = 0;
  const all = read("outline", source).map(([from, to], index): Cell => {
    const text = source.slice(from, to);
    const same = old[index]?.step;
    const step: Step =
      index < keep && same?.parent === parent && same.text === text ? same : { parent, text, source, index };
    parent = step;
    while (next < old.length && moved((old[next] as Cell).to, -1) <= from) next++;
    const here = old[next];
    const overlaps = here !== undefined && moved(here.from, 1) < to;
    if (overlaps) next++;
    return { from, to, step, earlier: overlaps && !step.outcome ? visible(here) : undefined };
  });
  return { start, all };
}

export const cells = StateField.define<Cells>({
  create: (state) => cut(state.doc.toString(), state.facet(firstStart), [], 0),
  update(value, change) {
    const start = change.effects.find((effect) => effect.is(restart))?.value;
    const keep = change.effects.find((effect) => effect.is(rerun))?.value;
    if (!change.docChanged && !start && keep === undefined) return value;
    return cut(change.newDoc.toString(), start ?? value.start, value.all, keep ?? Infinity, change.changes);
  },
});

/** The last cell that starts before a place. */
export function cellBefore(state: EditorState, at: number): Cell | undefined {
  return state.field(cells).all.findLast((cell) => cell.from < at);
}

/** The latest session there is, up to a cell. */
export function pointAt(state: EditorState, cell: Cell | undefined): Point {
  let point: Point = cell?.step ?? state.field(cells).start;
  while ("parent" in point && !point.outcome) point = point.parent;
  return point;
}
