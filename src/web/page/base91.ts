/** Bytes as text that can stand in a script element, 13 bits to two characters. Base64 would be a twelfth longer. */

const BASE = 91;
const BITS = 13;
/** The digits are the characters from `#` on, without `<`. */
const FIRST = "#".charCodeAt(0);
const SKIPPED = "<".charCodeAt(0);

/** The number of bytes, a space, and the digits. */
export function encoded(bytes: Uint8Array): string {
  const character = (digit: number) => String.fromCharCode(FIRST + digit + Number(FIRST + digit >= SKIPPED));
  const pairs: string[] = [];
  for (let bit = 0; bit < 8 * bytes.length; bit += BITS) {
    const window = bytes.subarray(bit >> 3, (bit >> 3) + 3).reduceRight((sum, byte) => (sum << 8) | byte, 0);
    const value = (window >> (bit & 7)) & ((1 << BITS) - 1);
    pairs.push(character(value % BASE) + character(Math.floor(value / BASE)));
  }
  return `${bytes.length} ${pairs.join("")}`;
}

export function decoded(text: string): Uint8Array<ArrayBuffer> {
  const digit = (at: number) => text.charCodeAt(at) - FIRST - Number(text.charCodeAt(at) > SKIPPED);
  const bytes = new Uint8Array(Number.parseInt(text, 10));
  let [at, waiting, count] = [text.indexOf(" ") + 1, 0, 0];
  for (let filled = 0; filled < bytes.length; filled++) {
    if (count < 8) {
      waiting |= (digit(at) + BASE * digit(at + 1)) << count;
      at += 2;
      count += BITS;
    }
    bytes[filled] = waiting;
    waiting >>= 8;
    count -= 8;
  }
  return bytes;
}
