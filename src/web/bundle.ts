/** Joins the library, the scripts and the styles into one page. Usage: bundle.ts MODULE.wasm CRATES.txt PAGE.html */

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import { type BuildOptions, buildSync } from "esbuild";

const here = import.meta.dirname;
const [module, crates, page] = process.argv.slice(2) as [string, string, string];
/** The folders of the npm packages that are in the page. */
const packages = new Set<string>();

function bundled(entry: string, options: BuildOptions = {}): string {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [join(here, "page", entry)],
    absWorkingDir: here,
    bundle: true,
    minify: true,
    target: "es2023",
    legalComments: "none",
    // The unpacker would fetch itself from there, if it were not handed its bytes.
    logOverride: { "empty-import-meta": "silent" },
    loader: { ".omq": "text" },
    ...options,
    write: false,
    metafile: true,
  });
  for (const input of Object.keys(metafile.inputs)) {
    const folder = /^node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0];
    if (folder) packages.add(folder);
  }
  return outputFiles[0]?.text ?? "";
}

function licences(): string {
  const notices = [...packages].sort().map((folder) => {
    const file = readdirSync(join(here, folder)).findLast((name) => /licen[cs]e/i.test(name)) ?? "LICENSE";
    return `${folder.replace("node_modules/", "")}\n\n${readFileSync(join(here, folder, file), "utf8").trim()}`;
  });
  const own = "omq is free software under the MIT License or the Apache License, version 2.0, at your option.";
  const linked = `Its library is built with these crates:\n\n${readFileSync(crates, "utf8").trim()}`;
  return [own, linked, ...notices].join("\n\n————\n\n");
}

/** The best quality takes a minute, so OMQ_QUALITY may ask for less, from 0 to 11. */
function packed(bytes: Buffer): string {
  const quality = Number(process.env.OMQ_QUALITY ?? constants.BROTLI_MAX_QUALITY);
  const params = { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_LGWIN]: 24 };
  return brotliCompressSync(bytes, { params }).toString("base64");
}

const unpacker = readFileSync(new URL(import.meta.resolve("brotli-dec-wasm/web/bg.wasm")));
const script = bundled("main.ts", { define: { WORKER: JSON.stringify(bundled("engine/worker.ts")) } });
const slots: Record<string, string> = {
  script,
  hash: `sha256-${createHash("sha256").update(script).digest("base64")}`,
  style: bundled("style/index.css"),
  licences: licences(),
  unpacker: gzipSync(unpacker, { level: 9 }).toString("base64"),
  library: packed(readFileSync(module)),
};
for (const [name, text] of Object.entries(slots)) {
  if (/<\/(script|style)|<!--/i.test(text)) throw new Error(`the ${name} would end its element early`);
}
const html = readFileSync(join(here, "page/index.html"), "utf8").replace(/@@(\w+)@@/g, (_, name) => slots[name] ?? "");
writeFileSync(page, html);
console.log(`wrote ${page}: ${(Buffer.byteLength(html) / 1e6).toFixed(2)} MB`);
