/** Which worksheet is open, and keeping it: across reloads and tabs, with its files. Opening one replaces no other. */

import { type Answers, attemptsIn } from "./answers";
import { attempt, button, byId, dismiss, notify } from "./dom";
import { bytesOf, isLink, linked } from "./packing";
import type { Worksheet } from "./sheet/worksheet";
import { guarded, newSheet, parse, type Sheet, Store } from "./store";
import welcome from "./welcome.omq";

/** What `omq handout --page` puts into the page. A character of a file stands for a byte. */
interface Lesson {
  name: string;
  text: string;
  files: Record<string, string>;
}

const WELCOME = "welcome";

/** FNV-1a. */
function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}

export class Desk {
  readonly store = new Store(
    (sheet) => this.follow(sheet),
    () => void this.noticeRemoval(),
  );
  current: Sheet = newSheet("", "");
  /** Called when another worksheet has been opened. */
  onOpen: () => void = () => {};
  private readonly title = byId<HTMLInputElement>("name");
  private readonly slot = byId("lesson").textContent ?? "";
  /** The key under which this tab remembers its worksheet. */
  private readonly bookmark = `omq:open:${digest(this.slot)}`;

  constructor(
    private readonly sheet: Worksheet,
    private readonly answers: Answers,
  ) {
    sheet.listeners.push({ edited: (_, isOwn) => isOwn && this.change({ text: sheet.text }) });
    answers.onDraft = () => this.change({ drafts: Object.fromEntries(answers.drafts) });
    this.title.oninput = () => this.change({ name: this.title.value.trim() || "untitled" });
    this.title.onblur = () => this.show(false);
    addEventListener("hashchange", () => void this.openLink());
  }

  /** Opens what the address asks for, or else what this tab had, or the page's lesson, or the latest work. */
  async begin(): Promise<void> {
    if (await this.openLink()) return;
    const had = parse(guarded(() => sessionStorage.getItem(this.bookmark)));
    const own = await this.ownLesson();
    // Of a worksheet that was stored, the tab has kept no text of its own.
    const isGone = had !== undefined && had.changed > 0 && !this.store.get(had.id);
    const wanted = (isGone ? undefined : had) ?? own ?? this.store.all()[0] ?? this.welcome();
    await this.open(this.store.get(wanted.id) ?? wanted);
    if (isGone) notify("removed", "plain", `The worksheet "${had.name}" has been deleted from this browser.`);
    if (own && this.current.id === own.id && !this.store.get(own.id)) this.recallEarlierIssue(own.name);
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
      handout: lesson.name,
      files: await Promise.all(Object.entries(lesson.files).map(keep)),
    };
  }

  get hasOwnLesson(): boolean {
    return this.slot.trim() !== "null";
  }

  async open(sheet: Sheet): Promise<void> {
    for (const notice of ["files", "taken", "hand-in", "removed", "reissued"]) dismiss(notice);
    const files = await this.store.files(sheet);
    this.current = sheet;
    this.title.value = sheet.name;
    this.answers.drafts = new Map(Object.entries(sheet.drafts ?? {}));
    this.sheet.open(sheet.text, { guest: sheet.guest, files });
    this.show();
    this.onOpen();
  }

  /** Opens a worksheet that is nowhere else, and so is stored at once. */
  async adopt(sheet: Sheet, files = new Map<string, Uint8Array>()): Promise<void> {
    await this.open(this.store.put({ ...sheet, files: await this.store.putFiles(files) }));
  }

  /** Gives the worksheet some files, in place of any with their paths, and takes those at `removed` away. */
  async setFiles(files: Map<string, Uint8Array>, removed: string[] = []): Promise<void> {
    const added = await this.store.putFiles(files);
    const old = this.current.files;
    this.change({ files: [...old.filter(([path]) => !files.has(path) && !removed.includes(path)), ...added] });
    this.store.release(old);
    await this.restart();
  }

  /** A handout that was corrected and given out again is another worksheet, so it points to the work on the last. */
  private recallEarlierIssue(name: string): void {
    // Release 0.2.0 did not store the handout's name.
    const handout = (sheet: Sheet) => sheet.handout ?? (sheet.id.startsWith("lesson-") ? sheet.name : undefined);
    const earlier = this.store.all().find((sheet) => handout(sheet) === name);
    if (!earlier) return;
    const attempts = new Map([...attemptsIn(earlier.text), ...Object.entries(earlier.drafts ?? {})]);
    const bring = async () => {
      dismiss("reissued");
      const left = await this.answers.checkAll(attempts);
      const note = `Your answers to ${left.join(", ")} did not fit this sheet. The earlier one is under Open.`;
      if (left.length > 0) notify("reissued", "warning", note);
    };
    notify(
      "reissued",
      "plain",
      `You have worked on another issue of "${name}". That work is kept.`,
      attempts.size > 0 && button("Bring my answers here", bring),
      button("Open it", () => this.open(earlier)),
    );
  }

  /** If another tab has deleted the open worksheet, it lives on in this tab, and is stored again if it is edited. */
  private async noticeRemoval(): Promise<void> {
    const { id, changed } = this.current;
    if (changed === 0 || this.store.get(id)) return;
    this.current = { ...this.current, changed: 0 };
    this.show(false);
    const files = await this.store.putFiles(this.sheet.start.files);
    if (this.current.id !== id) return;
    this.current = { ...this.current, files };
    this.show(false);
    const keep = button("Keep it", () => this.change({}));
    notify("removed", "warning", "Another tab has deleted this worksheet. It lasts as long as this tab.", keep);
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
      const sheet = newSheet(name || "link", text, true);
      const same = this.store.all().find((it) => it.name === sheet.name && it.text === text);
      await (same ? this.open(same) : this.adopt(sheet));
    });
    // From now on the tab remembers the worksheet, and a reload must not bring the link's text back.
    guarded(() => history.replaceState(null, "", location.href.replace(/#.*/, "")));
    return this.current !== before;
  }

  private change(fields: Partial<Sheet>): void {
    const wasGuest = this.current.guest;
    dismiss("removed");
    this.current = this.store.put({ ...this.current, ...fields });
    this.show(wasGuest !== this.current.guest);
  }

  private follow(sheet: Sheet): void {
    const old = this.current;
    if (sheet.id !== old.id) return;
    this.current = sheet;
    this.answers.drafts = new Map(Object.entries(sheet.drafts ?? {}));
    this.sheet.follow(sheet.text);
    this.show(sheet.guest !== old.guest);
    if (sheet.guest !== old.guest || String(sheet.files) !== String(old.files)) void this.restart();
  }

  private show(tellsOfGuest = true): void {
    const { name, guest, changed, text } = this.current;
    if (document.activeElement !== this.title) this.title.value = name;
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
