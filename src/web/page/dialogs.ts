/** The dialogs behind the buttons at the top of the page. */

import type { Desk } from "./desk";
import { attempt, button, byId, type Child, download, h, notify, refill } from "./dom";
import type { BuiltIn } from "./engine/protocol";
import { read } from "./engine/reader";
import { chain, type Runner, shownOf } from "./engine/runner";
import { linkTo } from "./packing";
import { pointAt } from "./sheet/cells";
import type { Worksheet } from "./sheet/worksheet";
import { newId, newSheet } from "./store";

const dialog = () => byId<HTMLDialogElement>("dialog");

export function show(title: string, ...content: Child[]): void {
  const close = button("×", () => dialog().close(), { "aria-label": "Close", class: "quiet" });
  refill(
    dialog(),
    h("header", {}, h("h2", { id: "dialog-title" }, title), close),
    h("div", { class: "body" }, ...content),
  );
  dialog().onclick = (event) => {
    if (event.target === dialog()) dialog().close();
  };
  if (!dialog().open) dialog().showModal();
}

/** A wide button with a line on what it does. It closes the dialog. */
export function choice(label: string, detail: string, action: () => unknown): HTMLElement {
  const element = button("", () => {
    dialog().close();
    return action();
  });
  element.className = "choice";
  element.append(h("b", {}, label), " ", h("span", {}, detail));
  return element;
}

function list(heading: string, rows: Child[][]): Child {
  const items = rows.map((row) => h("li", {}, ...row));
  return rows.length > 0 && h("section", {}, heading && h("h3", {}, heading), h("ul", { class: "choices" }, ...items));
}

export class Dialogs {
  constructor(
    private readonly desk: Desk,
    private readonly sheet: Worksheet,
    private readonly runner: Runner,
    private readonly present: () => void,
  ) {}

  lessons(): void {
    const { lessons, examples } = read("library");
    const open = ({ name, text }: BuiltIn) => this.desk.open(newSheet(name, text));
    const entry = (it: BuiltIn) => choice(it.name, it.title.replaceAll("`", ""), () => open(it));
    const play = (it: BuiltIn) => {
      const action = () => {
        dialog().close();
        return open(it).then(this.present);
      };
      return button("Slides", action, { "aria-label": `Play ${it.name} as slides` });
    };
    const afresh = async () => {
      const own = await this.desk.ownLesson();
      if (own) await this.desk.open({ ...own, id: newId() });
    };
    show(
      "Lessons and examples",
      this.desk.hasOwnLesson && list("In this page", [[choice("Its own lesson", "afresh, as it was given", afresh)]]),
      list(
        "Lessons, in the order of a course",
        lessons.map((it) => [entry(it), play(it)]),
      ),
      list(
        "Examples",
        examples.map((it) => [entry(it)]),
      ),
    );
  }

  open(): void {
    const { desk } = this;
    const pick = () => {
      const input = h("input", { type: "file", multiple: "" });
      input.onchange = () => void desk.take([...(input.files ?? [])]);
      input.click();
    };
    const files = [...this.sheet.start.files].map(([path, bytes]) => {
      const remove = () =>
        desk.setFiles(desk.current.files.filter(([other]) => other !== path)).then(() => this.open());
      const save = () => download(path, bytes as BlobPart);
      const detail = `download its ${bytes.length.toLocaleString("en")} bytes`;
      return [choice(path, detail, save), button("Remove", remove, { "aria-label": `Remove ${path}` })];
    });
    const sheets = desk.store.all().map((sheet) => {
      const isOpen = sheet.id === desk.current.id;
      const when = sheet.changed
        ? new Date(sheet.changed).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })
        : "not stored";
      const remove = async () => {
        if (!confirm(`Delete the worksheet "${sheet.name}" from this browser?`)) return;
        desk.store.remove(sheet);
        if (isOpen) await desk.open(desk.store.all()[0] ?? desk.welcome());
        this.open();
      };
      const open = () => desk.open(desk.store.get(sheet.id) ?? sheet);
      return [
        choice(sheet.name, isOpen ? `${when}, open now` : when, open),
        button("Delete", remove, { "aria-label": `Delete ${sheet.name}` }),
      ];
    });
    show(
      "Open",
      list("", [
        [
          choice("New worksheet", "an empty one", () =>
            desk.open(newSheet("untitled", "")).then(() => this.sheet.view.focus()),
          ),
        ],
        [choice("Files…", "sessions, ontologies and tables; you can also drop them on the page", pick)],
        [choice("Two versions…", "of an ontology, to see what the edit changes", () => this.versions())],
      ]),
      list("Files of this worksheet", files),
      list("Your worksheets in this browser", sheets),
    );
  }

  save(): void {
    const { name } = this.desk.current;
    const hasExercises = this.sheet.cells.some(
      ({ step }) => shownOf(step)?.question || /^(lesson|load)\b/.test(step.text),
    );
    show(
      "Save and share",
      list("", [
        [
          choice("Worksheet", `${name}.omq, which also runs in a terminal`, () =>
            download(`${name}.omq`, this.sheet.text),
          ),
        ],
        [
          choice("Link", "an address that holds the worksheet's text", () =>
            attempt("There is no link", () => this.link()),
          ),
        ],
        ...(hasExercises
          ? [[choice("Hand-in", "your answers to the exercises, to be marked", () => this.handIn(name))]]
          : []),
        [choice("Results as JSON", "a line for each result, for programs", () => this.json(name))],
      ]),
      h("p", { class: "faint" }, "Your work is kept in this browser as you type. Nothing leaves this machine."),
    );
  }

  private versions(): void {
    const [old, edited] = [h("input", { type: "file", required: "" }), h("input", { type: "file", required: "" })];
    const submit = h("button", { class: "primary" }, "Compare");
    const form = h(
      "form",
      {},
      h("label", {}, "Before the edit", old),
      h("label", {}, "After the edit", edited),
      submit,
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      dialog().close();
      void this.desk.take(
        [old, edited].flatMap((input) => [...(input.files ?? [])]),
        true,
      );
    };
    show(
      "Two versions of an ontology",
      h("p", {}, "Each may be OWL, OBO, DLGP, or a session with one ontology."),
      form,
    );
  }

  private async link(): Promise<void> {
    const { name, files } = this.desk.current;
    const field = h(
      "textarea",
      { readonly: "", rows: "5", "aria-label": "The link" },
      await linkTo(name, this.sheet.text),
    );
    const copy = button(
      "Copy",
      async () => {
        field.select();
        const copying = navigator.clipboard?.writeText(field.value) ?? Promise.reject();
        copy.textContent = await copying.then(
          () => "Copied",
          () => "Copy it by hand",
        );
      },
      { class: "primary" },
    );
    show(
      "A link to this worksheet",
      field,
      files.length > 0 && h("p", {}, "It holds the text, and not the worksheet's files."),
      location.protocol === "file:" &&
        h("p", {}, "This page is a local file, so the link works only where that file is."),
      copy,
    );
  }

  private handIn(name: string): Promise<void> {
    return attempt("There is no hand-in", async () => {
      await this.sheet.settled();
      if (!this.sheet.isDone) throw new Error("the worksheet has not run to its end");
      const end = pointAt(this.sheet.view.state, this.sheet.cells.at(-1));
      download(`${name}-answers.omq`, await this.runner.about(end, (thread, state) => thread.ask("handIn", { state })));
      const failed = this.sheet.cells.filter(({ step }) => step.text.startsWith("answer ") && !shownOf(step)?.state);
      if (failed.length > 0)
        notify("hand-in", "warning", `The hand-in lacks what did not run: ${failed[0]?.step.text}`);
    });
  }

  /** The worksheet is run again in a session of its own, as `omq run --json --keep-going` would. */
  private json(name: string): Promise<void> {
    return attempt("There is no JSON", async () => {
      const start = { ...this.sheet.start };
      const [steps, lines]: [ReturnType<typeof chain>, string[]] = [chain(start, this.sheet.text), []];
      try {
        for (const step of steps) {
          await this.runner.run(step, undefined, true);
          const shown = shownOf(step);
          if (!shown) throw new Error("a statement was stopped");
          lines.push(...shown.json.map((line) => `${line}\n`));
          if (shown.ended) break;
        }
      } finally {
        this.runner.discard([start, ...steps]);
      }
      download(`${name}.jsonl`, new Blob(lines));
    });
  }
}
