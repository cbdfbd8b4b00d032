/** Files from the user's disk, picked or dropped. A file in a folder has its path from that folder's name on. */

import { h } from "../dom";

export type Files = Map<string, Uint8Array>;
type Found = [path: string, file: File][];

const MAX_BYTES = 256 << 20;
const MAX_FILES = 5000;

/** Such as `.git`, whose contents no statement wants. */
function isHidden(name: string): boolean {
  return name.startsWith(".");
}

function count(files: unknown[]): void {
  if (files.length > MAX_FILES) throw new Error("there are over 5,000 files, which is the limit in a browser");
}

async function loaded(found: Found): Promise<Files> {
  count(found);
  const size = found.reduce((sum, [, file]) => sum + file.size, 0);
  if (size > MAX_BYTES) throw new Error("that is over 256 MiB, which is the limit in a browser");
  const files: Files = new Map();
  for (const [path, file] of found) {
    if (files.has(path)) throw new Error(`two of the files are called ${path}; for two versions, see under Open`);
    files.set(path, new Uint8Array(await file.arrayBuffer()));
  }
  return files;
}

/** Asks for files or for a folder. There are none if the user cancels. */
export async function pick(what: "files" | "folder"): Promise<Files> {
  const input = h("input", { type: "file", multiple: "", webkitdirectory: what === "folder" ? "" : undefined });
  await new Promise((done) => {
    input.onchange = input.oncancel = done;
    input.click();
  });
  const found = [...(input.files ?? [])].map((file): [string, File] => [file.webkitRelativePath || file.name, file]);
  return loaded(found.filter(([path]) => !path.split("/").slice(1).some(isHidden)));
}

async function gatherEntries(entry: FileSystemEntry, found: Found): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((done, fail) => (entry as FileSystemFileEntry).file(done, fail));
    found.push([entry.fullPath.slice(1), file]);
    return count(found);
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const next = () => new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
  for (let batch = await next(); batch.length > 0; batch = await next()) {
    for (const inner of batch) if (!isHidden(inner.name)) await gatherEntries(inner, found);
  }
}

async function gatherHandles(folder: FileSystemDirectoryHandle, path: string, found: Found): Promise<void> {
  for await (const [name, inner] of folder.entries()) {
    if (isHidden(name)) continue;
    if (inner.kind === "directory") await gatherHandles(inner, `${path}/${name}`, found);
    else found.push([`${path}/${name}`, await inner.getFile()]);
    count(found);
  }
}

/** Chromium gives a page from a disk no entries of a folder, and only Chromium has handles. */
type Item = DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemDirectoryHandle> };

/** It must be called while the drop is being handled. */
async function dropped({ items }: DataTransfer): Promise<Files> {
  const given = [...items].map((item: Item) => {
    const entry = item.webkitGetAsEntry();
    const folder = entry?.isDirectory ? entry : undefined;
    return { folder, handle: folder && item.getAsFileSystemHandle?.(), file: item.getAsFile() };
  });
  const found: Found = [];
  for (const { folder, handle, file } of given) {
    if (folder && handle) await gatherHandles(await handle, folder.name, found);
    else if (folder) await gatherEntries(folder, found);
    else if (file) found.push([file.name, file]);
  }
  return loaded(found);
}

/** Lets an element take drops of files, ahead of the elements within it. It has the class while they are over it. */
export function acceptDrops(element: HTMLElement, style: string, take: (files: Promise<Files>) => void): void {
  const handle = (event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    // Or else the browser would leave the page for the file.
    event.preventDefault();
    const zone = (event.target as Element).closest?.("dialog[open]:has(fieldset)");
    if (zone && !zone.contains(element)) return;
    // Or else the editor would paste the file's text.
    event.stopPropagation();
    element.classList.toggle(style, event.type === "dragover");
    if (event.type === "drop") take(dropped(event.dataTransfer));
  };
  for (const type of ["dragover", "dragleave", "drop"] as const) element.addEventListener(type, handle, true);
}
