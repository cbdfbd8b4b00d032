/**
 * The worksheets in this browser. Their texts are in localStorage, which has each key at once, and their files are in
 * IndexedDB, which has more room.
 */

import { createStore, del, get, set, type UseStore } from "idb-keyval";
import { dismiss, notify } from "./dom";

export interface Sheet {
  id: string;
  name: string;
  text: string;
  /** Whether it came by a link, and so has a small budget. */
  guest: boolean;
  /** The path of each file, with the key of its bytes. */
  files: [path: string, key: string][];
  /** What has been typed for each exercise, and not checked yet. */
  drafts?: Record<string, string>;
  /** For the work on a handout, the name that the handout has. */
  handout?: string;
  /** When it was last stored, or 0 if never. It tells one tab that another has written. */
  changed: number;
}

const PREFIX = "omq:sheet:";

export function newId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

export function newSheet(name: string, text: string, guest = false): Sheet {
  return { id: newId(), name, text, guest, files: [], changed: 0 };
}

/** Storage may be forbidden, and then even its name throws. */
export function guarded<T>(use: () => T): T | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

export function parse(json: string | null | undefined): Sheet | undefined {
  const sheet: Partial<Sheet> | undefined = guarded(() => JSON.parse(json ?? ""));
  const isWhole =
    [sheet?.id, sheet?.name, sheet?.text].every((it) => typeof it === "string") && Array.isArray(sheet?.files);
  return isWhole ? (sheet as Sheet) : undefined;
}

export class Store {
  /** What could not be stored, and lasts only as long as the page. */
  private readonly unstored = new Map<string, Sheet>();
  private readonly bytes = new Map<string, Uint8Array>();
  /** The keys of the files that could not be stored. */
  private readonly unstoredFiles = new Set<string>();
  private database: UseStore | undefined;

  /** `changed` hears of each worksheet that another tab writes, and `removed` of each time that it deletes some. */
  constructor(changed: (sheet: Sheet) => void, removed: () => void) {
    addEventListener("storage", ({ key, newValue }) => {
      const sheet = key?.startsWith(PREFIX) ? parse(newValue) : undefined;
      if (sheet && !this.unstored.has(sheet.id)) changed(sheet);
      if (newValue === null) removed();
    });
    addEventListener("beforeunload", (event) => this.unstored.size > 0 && event.preventDefault());
    if (!guarded(() => localStorage)) this.warn();
  }

  /** The latest first. */
  all(): Sheet[] {
    const keys = guarded(() => Object.keys(localStorage).filter((key) => key.startsWith(PREFIX))) ?? [];
    const ids = new Set([...keys.map((key) => key.slice(PREFIX.length)), ...this.unstored.keys()]);
    return [...ids].flatMap((id) => this.get(id) ?? []).sort((a, b) => b.changed - a.changed);
  }

  get(id: string): Sheet | undefined {
    return this.unstored.get(id) ?? this.stored(id);
  }

  /** Whether a worksheet would outlast the page, with all its files. */
  keeps({ files }: Sheet): boolean {
    const isForbidden = !guarded(() => localStorage);
    return !isForbidden && this.unstored.size === 0 && files.every(([, key]) => !this.unstoredFiles.has(key));
  }

  /** Stores a worksheet, and returns it as stored: as a copy, if that would overwrite what another tab has done. */
  put(edited: Sheet): Sheet {
    const there = this.stored(edited.id);
    const clashes = there !== undefined && there.changed !== edited.changed;
    const sheet = clashes ? { ...edited, id: newId(), name: `${edited.name} (copy)`, changed: 0 } : edited;
    if (clashes) notify("copy", "plain", "Another tab changed this worksheet too, so this one goes on as a copy.");
    this.unstored.delete(edited.id);
    try {
      const stamped = { ...sheet, changed: Math.max(Date.now(), sheet.changed + 1) };
      localStorage.setItem(PREFIX + sheet.id, JSON.stringify(stamped));
      if (this.unstored.size === 0) dismiss("storage");
      return stamped;
    } catch {
      this.unstored.set(sheet.id, sheet);
      this.warn();
      return sheet;
    }
  }

  remove(sheet: Sheet): void {
    this.unstored.delete(sheet.id);
    guarded(() => localStorage.removeItem(PREFIX + sheet.id));
    this.release(sheet.files);
  }

  /** Frees the bytes of those of some files that no worksheet has. */
  release(files: Sheet["files"]): void {
    const used = new Set(this.all().flatMap((sheet) => sheet.files.map(([, key]) => key)));
    for (const [, key] of files.filter(([, key]) => !used.has(key))) {
      this.bytes.delete(key);
      this.withDatabase((database) => del(key, database)).catch(() => {});
    }
  }

  async putFile(path: string, bytes: Uint8Array, key = newId()): Promise<[string, string]> {
    this.bytes.set(key, bytes);
    await this.withDatabase((database) => set(key, bytes, database)).catch(() => {
      this.unstoredFiles.add(key);
      notify("files", "warning", `The browser's storage is full or forbidden, so ${path} lasts only until a reload.`);
    });
    return [path, key];
  }

  putFiles(files: Map<string, Uint8Array>): Promise<Sheet["files"]> {
    return Promise.all([...files].map(([path, bytes]) => this.putFile(path, bytes)));
  }

  async files(sheet: Sheet): Promise<Map<string, Uint8Array>> {
    const files = new Map<string, Uint8Array>();
    for (const [path, key] of sheet.files) {
      const stored = () => this.withDatabase((database) => get<Uint8Array>(key, database)).catch(() => undefined);
      const bytes = this.bytes.get(key) ?? (await stored());
      if (bytes) files.set(path, bytes);
      else notify("files", "warning", `The browser has not kept ${path}. Drop it on the page again.`);
    }
    return files;
  }

  private stored(id: string): Sheet | undefined {
    return parse(guarded(() => localStorage.getItem(PREFIX + id)));
  }

  private async withDatabase<T>(use: (database: UseStore) => Promise<T>): Promise<T> {
    this.database ??= createStore("omq", "files");
    return use(this.database);
  }

  private warn(): void {
    if (document.getElementById("notice-storage")) return;
    const text = "The browser's storage is full or forbidden, so your work is not kept. Download it before you leave.";
    notify("storage", "warning", text);
  }
}
