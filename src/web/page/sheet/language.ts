/** The session language in an editor: colours, completion and signs, all from the library. */

import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  moveCompletionSelection,
  selectedCompletion,
  startCompletion,
} from "@codemirror/autocomplete";
import {
  defaultKeymap,
  deleteCharBackwardStrict,
  history,
  historyKeymap,
  indentLess,
  indentMore,
  insertNewline,
} from "@codemirror/commands";
import { EditorState, type Extension, type Range } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  ViewPlugin,
} from "@codemirror/view";
import { h } from "../dom";
import type { Completions } from "../engine/protocol";
import { read } from "../engine/reader";

/** A longer stretch of text stays plain. */
const MAX_COLOURED = 100_000;
/** A first paragraph of at most this many characters is the title. */
export const MAX_TITLE = 80;
const INDENT = "  ";

/** A text in its colours, for a place that is no editor. */
export function coloured(text: string): HTMLElement {
  const element = h("pre", { class: "typed" });
  let done = 0;
  for (const [from, to, style] of read("colours", text.slice(0, MAX_COLOURED))) {
    element.append(text.slice(done, from), h("span", { class: `c-${style}` }, text.slice(from, to)));
    done = to;
  }
  element.append(text.slice(done));
  return element;
}

function colours({ state, viewport }: EditorView): DecorationSet {
  const text = state.sliceDoc(viewport.from, Math.min(viewport.to, viewport.from + MAX_COLOURED));
  const found: Range<Decoration>[] = [];
  for (const [start, end, style] of read("colours", text)) {
    const [from, to] = [viewport.from + start, viewport.from + end];
    if (style === "comment" && state.doc.lineAt(from).from === from) {
      const isTitle = from === 0 && to <= MAX_TITLE && state.sliceDoc(to, to + 3) === "\n#\n";
      found.push(Decoration.line({ class: isTitle ? "narration title" : "narration" }).range(from));
      found.push(Decoration.mark({ class: "c-comment" }).range(from, from + 1));
      for (const { index, 0: code } of text.slice(start, end).matchAll(/`[^`]+`/g)) {
        found.push(Decoration.mark({ tagName: "code" }).range(from + index, from + index + code.length));
      }
    } else {
      found.push(Decoration.mark({ class: `c-${style}` }).range(from, to));
    }
  }
  return Decoration.set(found, true);
}

const colouring = ViewPlugin.define(
  (view) => ({
    marks: colours(view),
    update(update) {
      if (update.docChanged || update.viewportChanged) this.marks = colours(update.view);
    },
  }),
  { decorations: (plugin) => plugin.marks },
);

/** Turns `\exists` and the like before the cursor into its sign, without waiting for a list. */
function putSign(view: EditorView): boolean {
  const { head } = view.state.selection.main;
  const typed = /\\\w+$/.exec(view.state.sliceDoc(view.state.doc.lineAt(head).from, head))?.[0];
  const [sign, other] = typed ? read("complete", typed, { state: null }).candidates : [];
  if (!typed || !sign || other) return false;
  const from = head - typed.length;
  view.dispatch({ changes: { from, to: head, insert: sign.text }, selection: { anchor: from + sign.text.length } });
  return true;
}

/** Tab completes, or at the start of a line indents. It leaves only an empty editor. */
function tab(view: EditorView): boolean {
  const { doc, selection } = view.state;
  const { from, empty } = selection.main;
  if (doc.length === 0) return false;
  if (!empty) return indentMore(view);
  if (!selectedCompletion(view.state)) {
    if (putSign(view)) return true;
    moveCompletionSelection(true)(view);
  }
  if (acceptCompletion(view)) return true;
  if (doc.sliceString(doc.lineAt(from).from, from).trim()) return startCompletion(view);
  view.dispatch(view.state.replaceSelection(INDENT), { userEvent: "input.indent" });
  return true;
}

/** Whoever comes into the editor by Tab can go on by Tab, until they press another key. */
function passage(): Extension {
  let wasPressedHere = false;
  return EditorView.domEventObservers({
    keydown: () => {
      wasPressedHere = true;
    },
    focus: () => {
      wasPressedHere = false;
    },
    keyup: (event, view) => {
      if (event.key === "Tab" && !wasPressedHere) view.setTabFocusMode(Number.MAX_SAFE_INTEGER);
    },
    mousedown: (_, view) => view.setTabFocusMode(false),
  });
}

/** A browser that types over several lines gets their ends wrong where results stand between, so it is not let to. */
const typingOver = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || !data || view.composing || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    return true;
  },
});

/** A key puts in or takes out what it says and no more: no bracket is closed, and no line indented, unasked. */
const KEYS = [
  { key: "Tab", run: tab, shift: (view: EditorView) => view.state.doc.length > 0 && indentLess(view) },
  { key: "Enter", run: insertNewline, shift: insertNewline },
  { key: "Backspace", run: deleteCharBackwardStrict, shift: deleteCharBackwardStrict },
];

/** What may follow the text from `start` to the cursor. */
export type Completer = (state: EditorState, at: number) => { start: number; found: Promise<Completions> };

async function complete(completer: Completer, context: CompletionContext): Promise<CompletionResult | null> {
  if (!context.explicit && !context.matchBefore(/[\p{L}\d_]{2}|\\\w*|"[^"\s]*/u)) return null;
  const { start, found } = completer(context.state, context.pos);
  const { from, candidates } = await found;
  const typed = context.state.sliceDoc(start + from, context.pos);
  const options = candidates
    .filter(({ label }) => label !== "" && (context.explicit || label !== typed))
    .map(({ label, text, summary }) => ({ label, apply: text, ...(summary && { detail: summary }) }));
  return { from: start + from, options, filter: false };
}

export function language(label: string, completer: Completer): Extension {
  const source = (context: CompletionContext) => complete(completer, context);
  return [
    colouring,
    history(),
    passage(),
    typingOver,
    highlightSpecialChars(),
    autocompletion({ override: [source], selectOnOpen: false, icons: false, interactionDelay: 0 }),
    keymap.of([...KEYS, ...defaultKeymap, ...historyKeymap]),
    EditorState.languageData.of(() => [{ commentTokens: { line: "#" } }]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label }),
  ];
}
