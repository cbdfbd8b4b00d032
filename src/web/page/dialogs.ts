/** The dialogs behind the buttons at the top of the page. */

import { type Answers, attemptAt } from "./answers";
import type { Desk } from "./desk";
import { attempt, button, dismiss, download, h, notify } from "./dom";
import type { BuiltIn } from "./engine/protocol";
import { read } from "./engine/reader";
import { chain, hasSucceeded, type Runner, shownOf } from "./engine/runner";
import type { Intake } from "./files/intake";
import { pick } from "./files/picking";
import { choice, close, list, show } from "./modal";
import { linkTo } from "./packing";
import { pointAt } from "./sheet/cells";
import type { Worksheet } from "./sheet/worksheet";
import { newId, newSheet } from "./store";

export class Dialogs {
  constructor(
    private readonly desk: Desk,
    private readonly sheet: Worksheet,
    private readonly runner: Runner,
    private readonly intake: Intake,
    private readonly answers: Answers,
    private readonly present: () => void,
  ) {}

  lessons(): void {
    const { lessons, examples } = read("library");
    const open = ({ name, text }: BuiltIn) => this.desk.open(newSheet(name, text));
    const entry = (it: BuiltIn) => choice(it.name, it.title.replaceAll("`", ""), () => open(it));
    const play = (it: BuiltIn) => {
      const action = () => {
        close();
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
    const { desk, intake } = this;
    const files = [...this.sheet.start.files].map(([path, bytes]) => this.fileRow(path, bytes));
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
        [
          choice("Files…", "sessions, ontologies and tables; you can also drop them on the page", () =>
            intake.take(pick("files")),
          ),
        ],
        [
          choice("Folder…", "a session with its files, or an ontology with its catalog and imports", () =>
            intake.take(pick("folder")),
          ),
        ],
        [choice("Two versions…", "of an ontology, to see what the edit changes", () => intake.askForVersions())],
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
      this.desk.store.keeps(this.desk.current)
        ? h("p", { class: "faint" }, "Your work is kept in this browser as you type. Nothing leaves this machine.")
        : h("p", { class: "bad" }, "This browser cannot store all of this work. Download it before you leave."),
    );
  }

  /** The row stays where it is when its file is removed, and can put that back. */
  private fileRow(path: string, bytes: Uint8Array): HTMLElement[] {
    const detail = `download its ${bytes.length.toLocaleString("en")} bytes`;
    const name = choice(path, detail, () => download(path, bytes as BlobPart));
    const toggle = button("Remove", null, { "aria-label": `Remove ${path}`, "aria-disabled": undefined });
    toggle.onclick = (event) => {
      const isSecondClick = event.detail > 1;
      if (isSecondClick) return;
      const isRemoved = name.classList.toggle("removed");
      toggle.textContent = isRemoved ? "Put back" : "Remove";
      toggle.setAttribute("aria-label", `${toggle.textContent} ${path}`);
      void (isRemoved ? this.desk.setFiles(new Map(), [path]) : this.desk.setFiles(new Map([[path, bytes]])));
    };
    return [name, toggle];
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
      const unchecked = await this.answers.checkAll(new Map(this.answers.drafts));
      if (!this.sheet.isDone) throw new Error("the worksheet has not run to its end");
      const end = pointAt(this.sheet.view.state, this.sheet.cells.at(-1));
      download(`${name}-answers.omq`, await this.runner.about(end, (thread, state) => thread.ask("handIn", { state })));
      const steps = this.sheet.cells.map((cell) => cell.step);
      const latest = new Map(steps.map((step) => [attemptAt(step.text)?.name, step]));
      const failed = [...latest].flatMap(([name, step]) => (name && !hasSucceeded(step) ? name : []));
      const open = steps.flatMap((step) => shownOf(step)?.question?.name ?? []).filter((name) => !latest.has(name));
      const lost = new Set([...failed, ...unchecked]);
      const blank = open.filter((name) => !lost.has(name));
      const notes = [
        lost.size > 0 && `The hand-in lacks your latest answer to ${[...lost].join(", ")}, which did not run.`,
        blank.length > 0 && `You have not answered ${blank.join(", ")}.`,
      ].filter(Boolean);
      if (notes.length > 0) notify("hand-in", "warning", notes.join(" "));
      else dismiss("hand-in");
    });
  }

  /** The worksheet is run again in a session of its own, as `omq run --json --keep-going` would. */
  private json(name: string): Promise<void> {
    return attempt("There is no JSON", async () => {
      const start = { ...this.sheet.start };
      const [steps, lines]: [ReturnType<typeof chain>, string[]] = [chain(start, this.sheet.text), []];
      try {
        for (const step of steps) {
          await this.runner.run(step, undefined, "json");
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
