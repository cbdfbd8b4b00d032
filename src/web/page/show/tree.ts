/** A tree that folds. A branch is put into the document when it is first opened. */

import { button, fromLibrary, h } from "../dom";
import type { Tree } from "../engine/protocol";

/** The levels that are open at first have at most this many nodes together. */
const AT_FIRST = 40;
/** The children of one node that are drawn at a time. */
const BATCH = 200;

/** For each node, the place after its last descendant. */
function ends(depths: number[]): number[] {
  const found = depths.map(() => depths.length);
  const open: number[] = [];
  for (const [at, depth] of depths.entries()) {
    while (open.length > depth) found[open.pop() as number] = at;
    open.push(at);
  }
  return found;
}

/** The depth of the nodes that are in sight at first, and folded. */
function foldedFrom(depths: number[]): number {
  let depth = 0;
  while (depth < AT_FIRST && depths.filter((other) => other <= depth + 1).length <= AT_FIRST) depth++;
  return depth;
}

export function tree({ depths, html }: Tree): HTMLElement {
  const after = ends(depths);
  const folded = foldedFrom(depths);

  /** Puts in the siblings from `first` up to `end`. */
  const fill = (parent: HTMLElement, first: number, end: number) => {
    let at = first;
    for (let count = 0; at < end && count < BATCH; count++) {
      parent.append(node(at));
      at = after[at] as number;
    }
    if (at >= end) return;
    const more = button("Show more", () => {
      more.remove();
      fill(parent, at, end);
    });
    parent.append(more);
  };

  const node = (at: number): HTMLElement => {
    const text = html[at] ?? "";
    const end = after[at] as number;
    if (end === at + 1) return fromLibrary(h("div", { class: "leaf" }), text);
    const summary = fromLibrary(h("summary"), text);
    summary.append(h("span", { class: "faint" }, ` · ${(end - at - 1).toLocaleString("en")}`));
    const branch = h("div", { class: "branch" });
    const details = h("details", {}, summary, branch);
    const grow = () => branch.childElementCount === 0 && fill(branch, at + 1, end);
    details.open = (depths[at] as number) < folded;
    details.ontoggle = () => void grow();
    if (details.open) grow();
    return details;
  };

  const element = h("div", { class: "tree" });
  fill(element, 0, depths.length);
  return element;
}
