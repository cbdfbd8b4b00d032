/** The page's own help, and its colours. The help on the language is the library's. */

import { byId, h } from "./dom";
import { read } from "./engine/reader";
import { choice, show } from "./modal";
import { guarded } from "./store";

const THEME = "omq:theme";

const KEYS: [heading: string, keys: [string, string][]][] = [
  [
    "In the worksheet and at the prompt",
    [
      ["Ctrl-Space", "lists what may come next; Tab takes it"],
      ["Tab", "at a line's start, indents; Esc and then Tab leaves the text"],
      ["\\exists Tab", "gives ∃; also \\to, \\and, \\or, \\Sigma"],
      ["Ctrl-Enter", "runs at once; otherwise an edit runs after a moment"],
      ["Ctrl-Z", "takes back an edit, or what a button wrote"],
      ["Ctrl-K", "goes to the prompt; Esc comes back"],
      ["Esc", "stops a running statement"],
    ],
  ],
  [
    "On slides",
    [
      ["Space, →, Page Down", "shows the result, or goes on"],
      ["←, Page Up", "goes back"],
      ["Home", "goes to the first slide"],
      ["p, f, q", "the prompt; full screen; leave"],
    ],
  ],
];

/** Follows the system, unless the user has chosen. */
export function startTheme(): void {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  dark.onchange = () => {
    document.documentElement.dataset.theme =
      guarded(() => localStorage.getItem(THEME)) ?? (dark.matches ? "dark" : "light");
  };
  dark.onchange(new MediaQueryListEvent("change"));
}

export function help(ask: (statement: string) => void): void {
  const { dataset } = document.documentElement;
  const other = dataset.theme === "dark" ? "light" : "dark";
  const turn = () => {
    dataset.theme = other;
    guarded(() => localStorage.setItem(THEME, other));
  };
  const notices = () => show("Licences", h("pre", {}, byId("licences").textContent));
  const choices = [
    choice("The commands", "what help says at the prompt", () => ask("help")),
    choice(other === "dark" ? "Dark colours" : "Light colours", "for this browser", turn),
    choice("Licences", `of omq ${read("library").version} and of what it is built with`, notices),
  ];
  const keys = KEYS.map(([heading, keys]) => {
    const entries = keys.flatMap(([key, effect]) => [h("dt", {}, h("kbd", {}, key)), h("dd", {}, effect)]);
    return h("section", {}, h("h3", {}, heading), h("dl", {}, ...entries));
  });
  show("Help", h("ul", { class: "choices" }, ...choices.map((it) => h("li", {}, it))), ...keys);
}
