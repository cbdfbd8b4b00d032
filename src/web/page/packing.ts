/** Bytes as compressed text: the library in the page, and a worksheet in a link. */

import { decompress, initSync } from "brotli-dec-wasm/web";

/** The fragment of a link starts with this. */
const MARK = "#session=";
/** The most bytes that a link may unpack to. */
const MAX_LINKED = 1 << 20;

/** Each character as a byte. */
export function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

function unpacked(base64: string, format: CompressionFormat): ReadableStream<Uint8Array> {
  return new Blob([bytesOf(atob(base64))]).stream().pipeThrough(new DecompressionStream(format));
}

/** The library is in Brotli, which is a quarter smaller than gzip. Browsers cannot all read that, so `unpacker` does. */
export async function library(unpacker: string, packed: string): Promise<WebAssembly.Module> {
  initSync({ module: await new Response(unpacked(unpacker, "gzip")).arrayBuffer() });
  return WebAssembly.compile(decompress(bytesOf(atob(packed))) as BufferSource);
}

export async function linkTo(name: string, text: string): Promise<string> {
  const plain = new Blob([`${name}\n${text}`]);
  if (plain.size > MAX_LINKED) throw new Error("a link holds at most 1 MiB of text");
  const packed = await new Response(plain.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return location.href.replace(/#.*/, "") + MARK + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export function isLink(fragment: string): boolean {
  return fragment.startsWith(MARK);
}

export async function linked(fragment: string): Promise<{ name: string; text: string }> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  try {
    const reader = unpacked(
      fragment.slice(MARK.length).replaceAll("-", "+").replaceAll("_", "/"),
      "deflate",
    ).getReader();
    for (let next = await reader.read(); !next.done && size <= MAX_LINKED; next = await reader.read()) {
      pieces.push(next.value);
      size += next.value.length;
    }
  } catch {
    throw new Error("it is damaged, or was cut short");
  }
  if (size > MAX_LINKED) throw new Error("a link holds at most 1 MiB of text");
  const [name = "", ...lines] = (await new Blob(pieces as BlobPart[]).text()).split("\n");
  return { name: name.slice(0, 80), text: lines.join("\n") };
}
