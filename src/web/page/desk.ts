/** Which worksheet is open, and keeping it: across reloads and tabs, with its files. Opening one replaces no other. */

import { attempt, button, byId, dismiss, notify } from "./dom";
import { read } from "./engine/reader";
import type { Runner } from "./engine/runner";
import { bytesOf, isLink, linked } from "./packing";
import type { Worksheet } from "./sheet/worksheet";
import { drafts } from "./show/result";
import { guarded, newSheet, parse, type Sheet, Store } from "./store";
import welcome from "./welcome.omq";

/** What `omq handout --page` puts into the page. A character of a file stands for a byte. */
interface Lesson {
  name: string;
  text: string;
  files: Record<string, string>;
}

const MAX_FILE = 256 << 20;
const WELCOME = "welcome";

/** FNV-1a. */
function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}

export class Desk {
  readonly store = new Store((sheet) => this.follow(sheet));
  current: Sheet = newSheet("", "");
  /** Called when another worksheet has been opened. */
  onOpen: () => void = () => {};
  private readonly title = byId<HTMLInputElement>("name");
  private readonly slot = byId("lesson").textContent ?? "";
  /** The key under which this tab remembers its worksheet. */
  private readonly bookmark = `omq:open:${digest(this.slot)}`;

  constructor(
    private readonly sheet: Worksheet,
    private readonly runner: Runner,
  ) {
    sheet.listeners.push({ edited: (_, isOwn) => isOwn && this.change({ text: sheet.text }) });
    this.title.onchange = () => this.change({ name: this.title.value.trim() || "untitled" });
    addEventListener("hashchange", () => void this.openLink());
  }

  /** Opens what the address asks for, or else what this tab had, or the page's lesson, or the latest work. */
  async begin(): Promise<void> {
    if (await this.openLink()) return;
    const [had, own] = [parse(guarded(() => sessionStorage.getItem(this.bookmark))), await this.ownLesson()];
    const wanted = had ?? own ?? this.store.all()[0] ?? this.welcome();
    await this.open(this.store.get(wanted.id) ?? wanted);
  }

  welcome(): Sheet {
    return newSheet(WELCOME, welcome);
  }

  /** The lesson that the page carries, as it was given. The work on it is stored under an id that its text fixes. */
  async ownLesson(): Promise<Sheet | undefined> {
    const lesson: Lesson | null = JSON.parse(this.slot);
    if (!lesson) return undefined;
    const id = `lesson-${digest(this.slot)}`;
    const keep = ([path, text]: [string, string]) => this.store.putFile(path, bytesOf(text), `${id}/${path}`);
    return {
      ...newSheet(lesson.name, lesson.text),
      id,
      files: await Promise.all(Object.entries(lesson.files).map(keep)),
    };
  }

  get hasOwnLesson(): boolean {
    return this.slot.trim() !== "null";
  }

  async open(sheet: Sheet): Promise<void> {
    for (const notice of ["files", "taken", "hand-in"]) dismiss(notice);
    const files = await this.store.files(sheet);
    this.current = sheet;
    drafts.clear();
    this.sheet.open(sheet.text, { guest: sheet.guest, files });
    this.show();
    this.onOpen();
  }

  /** Takes in files. A session is opened, two ontologies are compared if `compare`, and others are imported. */
  take(picked: File[], compare = false): Promise<void> {
    return attempt("Nothing was opened", async () => {
      const large = picked.find((file) => file.size > MAX_FILE);
      if (large) throw new Error(`${large.name} has over 256 MiB, which is the limit in a browser`);
      const load = async (file: File) => ({ name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) });
      const files = await Promise.all(picked.map(load));
      if (compare) return this.compare(files);
      const opening = (name: string, bytes: Uint8Array, sheet: string) =>
        this.runner.about(this.sheet.start, (thread) => thread.ask("opening", { name, sheet }, bytes));
      // One session among them is the worksheet, and the other files are its own.
      const kinds = await Promise.all(files.map(({ name, bytes }) => opening(name, bytes, this.sheet.text)));
      const sessions = kinds.flatMap((kind, at) => ("text" in kind ? [{ ...kind, file: files[at] }] : []));
      const main = sessions.find(({ file }) => !sessions.some((other) => other.text.includes(`${file?.name}"`)));
      if (main?.file) {
        await this.open(newSheet(main.file.name.replace(/\.omq(\.txt)?$/i, ""), main.text));
        this.change({});
        if (main.warnings.length > 0) notify("files", "warning", main.warnings.join(" "));
      }
      const [kept, statements]: [Sheet["files"], string[]] = [[], []];
      const versions = kinds.filter((kind) => "isOntology" in kind && kind.isOntology).length;
      if (!main && files.length === 2 && versions === 2) {
        const order = picked.toSorted((a, b) => a.lastModified - b.lastModified).map((file) => picked.indexOf(file));
        return this.compare(order.flatMap((at) => files[at] ?? []));
      }
      for (const [at, { name, bytes }] of files.entries()) {
        if (files[at] === main?.file) continue;
        const kind = main ? await opening(name, bytes, main.text) : kinds[at];
        const { path, statement } = kind && "path" in kind ? kind : { path: name, statement: undefined };
        kept.push(await this.store.putFile(path, bytes));
        if (statement && !main) statements.push(statement);
      }
      await this.setFiles([...this.current.files.filter(([old]) => kept.every(([path]) => path !== old)), ...kept]);
      const cell = statements.length > 0 ? this.sheet.write(statements.join("\n")) : undefined;
      if (cell) this.sheet.reveal(cell);
      const paths = kept.map(([path]) => path).join(", ");
      if (kept.length > statements.length)
        notify("taken", "plain", `The worksheet's statements can now read ${paths}.`);
    });
  }

  async setFiles(files: Sheet["files"]): Promise<void> {
    const old = this.current.files;
    this.change({ files });
    this.store.release(old);
    await this.restart();
  }

  private async compare(files: { name: string; bytes: Uint8Array }[]): Promise<void> {
    const isAlike = files[0]?.name === files[1]?.name;
    const path = (name: string, at: number) => (isAlike ? `${["old", "new"][at]}/${name}` : name);
    const kept = await Promise.all(files.map(({ name, bytes }, at) => this.store.putFile(path(name, at), bytes)));
    const names = kept.map(([name]) => name) as [string, string];
    const text = `# What changes from the first file to the second?\n${read("comparing", "", { names })}`;
    await this.open({ ...newSheet(`diff of ${names[1]}`, text), files: kept });
    this.change({});
  }

  private async restart(): Promise<void> {
    const { id, guest } = this.current;
    const files = await this.store.files(this.current);
    if (this.current.id === id) this.sheet.restart({ guest, files });
  }

  private async openLink(): Promise<boolean> {
    const [fragment, before] = [location.hash, this.current];
    if (!isLink(fragment)) return false;
    await attempt("The link was not opened", async () => {
      const { name, text } = await linked(fragment);
      await this.open(newSheet(name || "link", text, true));
    });
    // From now on the tab remembers the worksheet, and a reload must not bring the link's text back.
    guarded(() => history.replaceState(null, "", location.href.replace(/#.*/, "")));
    return this.current !== before;
  }

  private change(fields: Partial<Sheet>): void {
    const wasGuest = this.current.guest;
    this.current = this.store.put({ ...this.current, ...fields });
    this.show(wasGuest !== this.current.guest);
  }

  private follow(sheet: Sheet): void {
    const old = this.current;
    if (sheet.id !== old.id) return;
    this.current = sheet;
    this.sheet.follow(sheet.text);
    this.show(sheet.guest !== old.guest);
    if (sheet.guest !== old.guest || String(sheet.files) !== String(old.files)) void this.restart();
  }

  private show(tellsOfGuest = true): void {
    const { name, guest, changed, text } = this.current;
    this.title.value = name;
    document.title = `${name} · omq`;
    byId("ways").hidden = name !== WELCOME;
    guarded(() =>
      sessionStorage.setItem(this.bookmark, JSON.stringify({ ...this.current, text: changed ? "" : text })),
    );
    if (!tellsOfGuest) return;
    dismiss("guest");
    const trust = () => {
      this.change({ guest: false });
      return this.restart();
    };
    const note = "This worksheet came by a link, so each statement gets 2 seconds. Your own work is under Open.";
    if (guest) notify("guest", "plain", note, button("Give it the full budget", trust));
  }
}
