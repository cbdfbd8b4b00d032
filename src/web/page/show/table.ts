/** A table. Of a long one, only the rows in sight are in the document. */

import { fromLibrary, h } from "../dom";
import type { RowOffers, Rows } from "../engine/protocol";

const MAX_WHOLE = 200;
/** The height of a row of a long table, in ems, and how many rows are drawn around the first in sight. */
const ROW = 2;
const ABOVE = 15;
const DRAWN = 50;

export function table(
  { header, widths, html, offers }: Rows,
  take: (offers: RowOffers, key: string) => void,
): HTMLElement {
  const row = (cells: string, at: number) => {
    const element = fromLibrary(h("tr", { "aria-rowindex": String(at + 2) }), cells);
    if (!offers) return element;
    const key = offers.keys[at] ?? "";
    const offer = h(
      "button",
      { type: "button", title: offers.lead + key, "aria-label": `${offers.label} ${key}` },
      offers.label,
    );
    offer.onclick = () => take(offers, key);
    element.append(h("td", { class: "offer" }, offer));
    return element;
  };
  const titles = [...header, ...(offers ? [""] : [])].map((title) => h(title ? "th" : "td", {}, title));
  const body = h("tbody");
  const grid = h("table", {}, header.length > 0 && h("thead", {}, h("tr", {}, ...titles)), body);
  if (html.length <= MAX_WHOLE) {
    body.append(...html.map(row));
    return h("div", { class: "rows" }, grid);
  }
  const columns = [...widths.map((width) => Math.min(width, 200) * 1.1 + 3), ...(offers ? [10] : [])];
  grid.prepend(h("colgroup", {}, ...columns.map((width) => h("col", { style: `width: ${width}ch` }))));
  grid.style.width = `${columns.reduce((sum, width) => sum + width)}ch`;
  grid.setAttribute("aria-rowcount", String(html.length + 1));
  const label = `${html.length.toLocaleString("en")} rows`;
  const frame = h("div", { class: "rows long", tabindex: "0", role: "region", "aria-label": label }, grid);
  const gap = (rows: number) => h("tr", { style: `height: ${rows * ROW}em`, "aria-hidden": "true" });
  let drawn = -Infinity;
  const draw = () => {
    const top = Math.floor((frame.scrollTop / (frame.scrollHeight || 1)) * html.length);
    const first = Math.max(0, Math.min(top - ABOVE, html.length - DRAWN));
    if (first === drawn || (Math.abs(first - drawn) < ABOVE / 2 && first > 0 && first < html.length - DRAWN)) return;
    drawn = first;
    const rows = html.slice(first, first + DRAWN).map((cells, at) => row(cells, first + at));
    body.replaceChildren(gap(first), ...rows, gap(html.length - first - DRAWN));
  };
  frame.onscroll = draw;
  draw();
  return frame;
}
