/** What becomes of the files that a user brings: a worksheet, its files with their imports, or a comparison. */

import type { Desk } from "../desk";
import { attempt, button, dismiss, h, notify } from "../dom";
import type { Import, Opening } from "../engine/protocol";
import { read } from "../engine/reader";
import type { Runner } from "../engine/runner";
import { choice, close, list, show } from "../modal";
import type { Worksheet } from "../sheet/worksheet";
import { newSheet } from "../store";
import { acceptDrops, type Files } from "./picking";
import { VersionField } from "./versions";

/** The paths that a notice spells out. */
const MAX_NAMED = 4;

function listed(paths: string[]): string {
  const rest = paths.length - MAX_NAMED;
  return paths.slice(0, MAX_NAMED).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

export class Intake {
  constructor(
    private readonly desk: Desk,
    private readonly sheet: Worksheet,
    private readonly runner: Runner,
  ) {
    acceptDrops(document.body, "dropping", (files) => void this.take(files));
  }

  /** Opens the session among some files. Without one they join the worksheet, and it asks if their use is not plain. */
  take(coming: Promise<Files>): Promise<void> {
    return attempt("Nothing was opened", async () => {
      const given = await coming;
      if (given.size === 0) return;
      close();
      const { text } = this.sheet;
      const plan = await this.runner.aboutFiles(given, (thread, state) => thread.ask("opening", { state }, text));
      const files: Files = new Map(plan.kept.map(([from, path]) => [path, given.get(from) as Uint8Array]));
      const { session, imports } = plan;
      const isFolder = [...given.keys()].some((path) => path.includes("/"));
      const isPlain = (isFolder ? imports : imports.filter((it) => it.isOntology)).length < 2;
      if (session) await this.openSession(session, files);
      else if (isPlain) await this.add(files, imports);
      else this.askAbout(files, imports);
    });
  }

  askForVersions(): void {
    const ontologies = (files: Files) =>
      this.runner.aboutFiles(files, (thread, state) => thread.ask("ontologies", { state }));
    const changed = () => {
      submit.disabled = !old.version || !edited.version;
    };
    const old = new VersionField("Before the edit", ontologies, changed);
    const edited = new VersionField("After the edit", ontologies, changed);
    const compare = () => {
      if (!old.version || !edited.version) return;
      close();
      const files = new Map([...old.filesIn("old"), ...edited.filesIn("new")]);
      return this.compare(files, `old/${old.version}`, `new/${edited.version}`);
    };
    const submit = button("Compare", compare, { class: "primary", disabled: "" });
    const about =
      "Each may be OWL, OBO, DLGP, or a session with one ontology. If it has imports, give its whole folder.";
    show("Two versions of an ontology", h("p", {}, about), old.element, edited.element, submit);
  }

  private async openSession({ path, text }: NonNullable<Opening["session"]>, files: Files): Promise<void> {
    await this.desk.adopt(newSheet(path.replace(/^.*\/|\.omq(\.txt)?$/gi, ""), text), files);
    if (files.size > 0)
      notify("taken", "plain", `The worksheet's statements can now read ${listed([...files.keys()])}.`);
  }

  private askAbout(files: Files, imports: Import[]): void {
    const boxes = imports.map(() => h("input", { type: "checkbox", checked: "" }));
    const labels = imports.map(({ path }, at) => h("label", {}, boxes[at], path));
    const add = () => {
      close();
      return this.add(
        files,
        imports.filter((_, at) => boxes[at]?.checked),
      );
    };
    const ontologies = imports.filter((it) => it.isOntology).map((it) => it.path);
    const orders = ontologies.length === 2 ? [ontologies, ontologies.toReversed()] : [];
    const comparisons = orders.map(([old = "", edited = ""]) => [
      choice("Compare", `from ${old} to ${edited}`, () => this.compare(files, old, edited)),
    ]);
    show(
      "What are these files for?",
      list("As two versions of one ontology", comparisons),
      h("h3", {}, "As parts of this worksheet"),
      ...labels,
      button("Import", add, { class: "primary" }),
    );
  }

  private async add(files: Files, imports: Import[]): Promise<void> {
    const replaced: Files = new Map([...this.sheet.start.files].filter(([path]) => files.has(path)));
    await this.desk.setFiles(files);
    const cell = imports.length > 0 ? this.sheet.write(imports.map((it) => it.statement).join("\n")) : undefined;
    if (cell) this.sheet.reveal(cell);
    const restore = button("Put the earlier back", () => {
      dismiss("taken");
      return this.desk.setFiles(replaced);
    });
    if (replaced.size > 0) {
      notify("taken", "warning", `This has replaced the worksheet's ${listed([...replaced.keys()])}.`, restore);
    } else if (imports.length === 0) {
      notify("taken", "plain", `The worksheet's statements can now read ${listed([...files.keys()])}.`);
    }
  }

  private compare(files: Files, old: string, edited: string): Promise<void> {
    const text = `# What changes from the first file to the second?\n${read("comparing", "", { names: [old, edited] })}`;
    return this.desk.adopt(newSheet(`diff of ${edited.split("/").pop()}`, text), files);
  }
}
