/** Chromium with the page in it, and the things that a user does there. */

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../../..");
export const PAGE = resolve(process.env.OMQ_PAGE ?? join(ROOT, "target/omq.html"));
const OMQ = resolve(process.env.OMQ ?? join(ROOT, "target/release/omq"));

/** A folder that lasts as long as the process. */
export const scratch = mkdtempSync(join(tmpdir(), "omq-page-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

export function write(name: string, content: string | Uint8Array): string {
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
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export interface Setting extends BrowserContextOptions {
  address?: string;
  /** A script that runs before the page's own. */
  before?: string;
}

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
    await this.page.keyboard.press("Control+a");
    await this.page.keyboard.insertText(text);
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

  text(): Promise<string> {
    return this.download("Save", /^Worksheet/);
  }

  async pick(...paths: string[]): Promise<void> {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.press("Open", /^Files…/)]);
    await chooser.setFiles(paths);
  }
}
