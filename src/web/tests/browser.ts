/** A browser with the page in it, and the things that a user does there. OMQ_BROWSER=firefox picks the other one. */

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import type { EditorView } from "@codemirror/view";
import { type Browser, type BrowserContextOptions, chromium, firefox, type Locator, type Page } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../../..");
export const PAGE = resolve(process.env.OMQ_PAGE ?? join(ROOT, "target/omq.html"));
const OMQ = resolve(process.env.OMQ ?? join(ROOT, "target/release/omq"));

export const ENDLESS = "search 1..999999999999 { expect 0 eval { z() :- Nothing(x) } { P(a). } }";

/** A folder that lasts as long as the process. */
export const scratch = mkdtempSync(join(tmpdir(), "omq-page-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export function write(name: string, content: string | Uint8Array): string {
  mkdirSync(dirname(join(scratch, name)), { recursive: true });
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

/** What the native command prints. */
export function omq(...args: string[]): string {
  const { stdout, stderr, status, error } = spawnSync(OMQ, args, {
    cwd: scratch,
    encoding: "utf8",
    maxBuffer: 1 << 30,
  });
  assert.ok(status === 0 || status === 1, `omq ${args.join(" ")}: ${error ?? stderr}`);
  return stdout;
}

export function launch(): Promise<Browser> {
  const installed = (name: string) => execFileSync("which", [name], { encoding: "utf8" }).trim();
  // This channel drives Firefox as it is released, by WebDriver BiDi.
  if (process.env.OMQ_BROWSER === "firefox")
    return firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX ?? installed("firefox-esr") });
  const executablePath = process.env.CHROMIUM ?? installed("chromium");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export interface Setting extends BrowserContextOptions {
  address?: string;
  /** A script that runs before the page's own. */
  before?: string;
}

/** The editor's element leads to its view. */
type Content = { cmTile: { root: { view: EditorView } } };

export class Tab {
  /** The errors that the page did not catch, and the requests that it made. */
  readonly faults: string[] = [];

  constructor(readonly page: Page) {
    page.on("pageerror", (error) => this.faults.push(String(error)));
    page.on("console", (line) => line.type() === "error" && this.faults.push(line.text()));
    page.on("request", (request) => {
      if (!request.isNavigationRequest() && !/^(blob|data):/.test(request.url())) this.faults.push(request.url());
    });
  }

  /** The page, in a profile of its own. */
  static async open(browser: Browser, { address, before, ...options }: Setting = {}): Promise<Tab> {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    // tsx wraps each named function in a call of this, in those that are sent to the page too.
    await context.addInitScript("self.__name = (it) => it");
    if (before) await context.addInitScript(before);
    return new Tab(await context.newPage()).visit(address);
  }

  async visit(address = pathToFileURL(PAGE).href): Promise<Tab> {
    this.page.setDefaultTimeout(Number(process.env.OMQ_WAIT ?? 60) * 1000);
    await this.page.goto(address);
    return this.settled();
  }

  async second(): Promise<Tab> {
    return new Tab(await this.page.context().newPage()).visit();
  }

  /** Waits until the worksheet has run. */
  async settled(): Promise<Tab> {
    await this.page.waitForSelector("#sheet[aria-busy=false]", { state: "attached", timeout: 120_000 });
    return this;
  }

  button(name: string | RegExp, within = "body"): Locator {
    return this.page.locator(within).getByRole("button", { name, exact: true }).first();
  }

  /** Presses some buttons in turn. */
  async press(...names: (string | RegExp)[]): Promise<void> {
    for (const name of names) {
      const inDialog = await this.page.locator("dialog[open]").count();
      await this.button(name, inDialog ? "dialog" : "body").click();
    }
  }

  async sees(text: string | RegExp, within = "body"): Promise<void> {
    await this.page.locator(within).getByText(text).first().waitFor();
  }

  /** Replaces the worksheet's text, and does not wait for it to run. */
  async enter(text: string): Promise<void> {
    await this.page.getByRole("textbox", { name: "Worksheet", exact: true }).focus();
    // Firefox's driver has no way to insert several lines as a user would.
    await this.page.locator("#sheet .cm-content").evaluate((content, insert) => {
      const { view } = (content as unknown as Content).cmTile.root;
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } });
    }, text);
    await this.page.keyboard.press("Control+Home");
    await this.page.keyboard.press("Control+Enter");
  }

  async run(text: string): Promise<void> {
    await this.enter(text);
    await this.settled();
  }

  async ask(text: string): Promise<void> {
    await this.page.keyboard.press("Control+k");
    await this.page.keyboard.insertText(text);
    await this.page.keyboard.press("Enter");
  }

  async lesson(name: string): Promise<void> {
    await this.press("Lessons", new RegExp(`^${name} `));
    await this.page.waitForFunction((name) => document.title === `${name} · omq`, name);
    await this.settled();
  }

  /** The text of the file that some buttons download. */
  async download(...names: (string | RegExp)[]): Promise<string> {
    const [file] = await Promise.all([this.page.waitForEvent("download", { timeout: 120_000 }), this.press(...names)]);
    return readFileSync(await file.path(), "utf8");
  }

  /** The worksheet's text, and the ends of its selection. */
  editor(): Promise<{ text: string; from: number; to: number }> {
    return this.page.locator("#sheet .cm-content").evaluate((content) => {
      const { doc, selection } = (content as unknown as Content).cmTile.root.view.state;
      return { text: doc.toString(), from: selection.main.from, to: selection.main.to };
    });
  }

  async text(): Promise<string> {
    return (await this.editor()).text;
  }

  /** Puts the cursor at the end of the first line that has some text. */
  async endOf(text: string): Promise<void> {
    await this.page
      .locator("#sheet .cm-line", { hasText: text })
      .first()
      .click({ position: { x: 4, y: 8 } });
    await this.page.keyboard.press("End");
  }

  /** Types an answer key by key, in place of the one in the field. */
  async draft(name: string, text: string): Promise<void> {
    await this.page.getByLabel(`Your answer to ${name}`).filter({ visible: true }).fill("");
    for (const [at, line] of text.split("\n").entries()) {
      if (at > 0) await this.page.keyboard.press("Shift+Enter");
      await this.page.keyboard.type(line);
    }
  }

  async answer(name: string, text: string): Promise<void> {
    await this.draft(name, text);
    await this.page.keyboard.press("Enter");
    await this.settled();
  }

  async choose(buttons: (string | RegExp)[], paths: string[]): Promise<void> {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.press(...buttons)]);
    await chooser.setFiles(paths);
  }

  pick(...paths: string[]): Promise<void> {
    return this.choose(["Open", /^Files…/], paths);
  }

  /** Drags files or folders from the disk to an element. Only Chromium can be made to. */
  async drop(selector: string, ...files: string[]): Promise<void> {
    const box = (await this.page.locator(selector).boundingBox()) ?? assert.fail(selector);
    const at = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    const session = await this.page.context().newCDPSession(this.page);
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", { type, ...at, data: { items: [], files, dragOperationsMask: 1 } });
    }
  }
}

export function link(text: string): string {
  return `${pathToFileURL(PAGE)}#session=${deflateSync(text).toString("base64url")}`;
}

/** A copy of the page that carries a lesson, as `omq handout --page` writes it. */
export function handout(name: string, slot: string): string {
  const page = readFileSync(PAGE, "utf8").replace('json">null<', () => `json">${slot}<`);
  return pathToFileURL(write(name, page)).href;
}
