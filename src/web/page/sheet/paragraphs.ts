/** A paragraph of comments that was broken into lines by hand flows as one, so that it suits any width. */

import { type EditorState, type Range, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";

/** A shorter line was ended on purpose. */
const FULL_LINE = 70;
const JOINT = Decoration.replace({});

function joints(state: EditorState): DecorationSet {
  const found: Range<Decoration>[] = [];
  let [at, before] = [0, ""];
  for (const line of state.doc.iterLines()) {
    // The line's end and the next `#` are hidden, which leaves the space after that.
    if (before.length >= FULL_LINE && before.startsWith("# ") && /^# \S/.test(line))
      found.push(JOINT.range(at - 1, at + 1));
    [at, before] = [at + line.length + 1, line];
  }
  return Decoration.set(found);
}

export const paragraphs = StateField.define<DecorationSet>({
  create: joints,
  update: (value, change) => (change.docChanged ? joints(change.state) : value),
  provide: (field) => [
    EditorView.decorations.from(field),
    EditorView.atomicRanges.of((view) => view.state.field(field)),
  ],
});
