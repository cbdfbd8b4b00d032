/** The one dialog of the page, and the things that are listed in it. */

import { button, byId, type Child, h, refill } from "./dom";

const dialog = () => byId<HTMLDialogElement>("dialog");

export function show(title: string, ...content: Child[]): void {
  const cross = button("×", close, { "aria-label": "Close", class: "quiet" });
  refill(
    dialog(),
    h("header", {}, h("h2", { id: "dialog-title" }, title), cross),
    h("div", { class: "body" }, ...content),
  );
  dialog().onclick = (event) => {
    if (event.target === dialog()) close();
  };
  if (!dialog().open) dialog().showModal();
}

export function close(): void {
  dialog().close();
}

/** A wide button with a line on what it does. It closes the dialog. */
export function choice(label: string, detail: string, action: () => unknown): HTMLElement {
  const element = button("", () => {
    close();
    return action();
  });
  element.className = "choice";
  element.append(h("b", {}, label), " ", h("span", {}, detail));
  return element;
}

export function list(heading: string, rows: Child[][]): Child {
  const items = rows.map((row) => h("li", {}, ...row));
  return rows.length > 0 && h("section", {}, heading && h("h3", {}, heading), h("ul", { class: "choices" }, ...items));
}
