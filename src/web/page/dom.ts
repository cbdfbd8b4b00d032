/** Making elements. A string is always text, except in `fromLibrary`. */

export type Child = Node | string | null | false | undefined;
type Attributes = Record<string, string | undefined>;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

export function h<K extends keyof HTMLElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(tag: K, attributes: Attributes = {}, ...children: Child[]) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Fills an element with markup that the library has written, and in which it has escaped the user's text. */
export function fromLibrary<E extends HTMLElement>(element: E, html: string): E {
  element.innerHTML = html;
  return element;
}

/** Without an action it is disabled, but keeps the focus if it has it. */
export function button(label: string, action: (() => unknown) | null, attributes: Attributes = {}): HTMLButtonElement {
  const element = h("button", { type: "button", "aria-disabled": action ? undefined : "true", ...attributes }, label);
  element.onclick = action && (() => void action());
  return element;
}

export function byId<E extends HTMLElement = HTMLElement>(id: string): E {
  return document.getElementById(id) as E;
}

/** Replaces what is in an element. The focus moves to the control with the same name, or else to the first. */
export function refill(element: HTMLElement, ...children: Child[]): void {
  const name = (control: Element) => control.getAttribute("aria-label") ?? control.textContent;
  const active = document.activeElement;
  const focused = active && element.contains(active) ? name(active) : null;
  element.replaceChildren();
  fill(element, {}, children);
  if (focused === null) return;
  const controls = [...element.querySelectorAll<HTMLElement>("button, textarea, [tabindex]")];
  (controls.find((control) => name(control) === focused) ?? controls[0])?.focus({ preventScroll: true });
}

export function download(name: string, content: BlobPart, type = "application/octet-stream"): void {
  const url = URL.createObjectURL(new Blob([content], { type }));
  h("a", { href: url, download: name.split("/").pop() }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** Tells a screen reader. */
export function announce(text: string): void {
  byId("announcer").textContent = text;
}

/** Puts a line at the top of the page, in place of any with the same key. */
export function notify(key: string, tone: "warning" | "plain", text: string, ...actions: Child[]): void {
  dismiss(key);
  const close = button("×", () => dismiss(key), { "aria-label": "Dismiss", class: "quiet" });
  const role = tone === "warning" ? "alert" : "status";
  byId("notices").append(h("div", { id: `notice-${key}`, class: tone, role }, h("span", {}, text), ...actions, close));
}

export function dismiss(key: string): void {
  document.getElementById(`notice-${key}`)?.remove();
}

/** Does a task, and tells the user if it fails. */
export async function attempt(what: string, task: () => Promise<unknown>): Promise<void> {
  dismiss("failure");
  try {
    await task();
  } catch (cause) {
    notify("failure", "warning", `${what}: ${cause instanceof Error ? cause.message : cause}`);
  }
}
