/** Typing, key by key. These also run in Firefox. */

import assert from "node:assert/strict";
import type { Tab } from "./browser";
import { scenario } from "./scenario";

const TALL = { viewport: { width: 1280, height: 1600 } };

const SHEET = `# A sheet.
example first
show O
show Nothing
database E {
  T(c).
}
eval Q E; list
exercise E1 = answers Q D
answer E1 { a }
chase C = (O, D)

step C 2`;

const PHRASES = [" # ok", "x", " ", "(", ")", "{", "}", '"', ", ", "; ", ".", "\nshow D", "\nshow", " -> B(x).", "#"];

/** A number below a bound, by the generator of Park and Miller. */
function generator(seed: number): (bound: number) => number {
  let state = seed * 7919;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}

/** Presses keys in the worksheet, and makes the same edits on a string. */
class Typist {
  private from = 0;
  private to = 0;

  constructor(
    private readonly tab: Tab,
    public text: string,
  ) {}

  /** Where a click or an arrow leads depends on the layout, so the editor is asked. */
  async move(action: () => Promise<void>): Promise<void> {
    await action();
    ({ from: this.from, to: this.to } = await this.tab.editor());
  }

  async type(phrase: string): Promise<void> {
    await this.tab.page.keyboard.type(phrase);
    this.put(phrase);
  }

  async erase(key: "Backspace" | "Delete"): Promise<void> {
    await this.tab.page.keyboard.press(key);
    if (this.from === this.to && key === "Backspace") this.from = Math.max(0, this.from - 1);
    else if (this.from === this.to) this.to += 1;
    this.put("");
  }

  async indent(): Promise<void> {
    await this.type("\n");
    await this.tab.page.keyboard.press("Tab");
    this.put("  ");
  }

  private put(insert: string): void {
    this.text = this.text.slice(0, this.from) + insert + this.text.slice(this.to);
    this.from = this.to = this.from + insert.length;
  }
}

async function editAtRandom(tab: Tab, seed: number): Promise<void> {
  const { keyboard } = tab.page;
  const below = generator(seed);
  const any = <T>(items: readonly T[]) => items[below(items.length)] as T;
  const typist = new Typist(tab, SHEET);
  await tab.run(SHEET);
  for (let round = 0; round < 12; round++) {
    // Half of the rounds start among fresh results, and the others while those come and go.
    if (below(2) === 0) await tab.settled();
    await typist.move(async () => {
      await keyboard.press("Control+Home");
      const lines = below(typist.text.split("\n").length);
      for (let line = 0; line < lines; line++) await keyboard.press("ArrowDown");
      await keyboard.press("End");
      for (let keys = below(3); keys > 0; keys--)
        await keyboard.press(
          any(["ArrowLeft", "ArrowRight", "Shift+ArrowLeft", "Shift+ArrowRight", "Shift+ArrowDown"]),
        );
    });
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const kind = below(10);
      if (kind < 6) await typist.type(any(PHRASES));
      else if (kind < 9) await typist.erase(any(["Backspace", "Delete"] as const));
      else await typist.indent();
      assert.equal(await tab.text(), typist.text, `seed ${seed}, round ${round}`);
    }
  }
  await tab.settled();
  assert.equal(await tab.text(), typist.text);
}

scenario(
  "random keys among results, errors and exercises edit the text as they would a string",
  async (tab) => {
    const seeds = Number(process.env.OMQ_SEEDS ?? 4);
    for (let seed = 1; seed <= seeds; seed++) await editAtRandom(tab, seed);
    const text = await tab.text();
    await tab.page.reload();
    await tab.settled();
    assert.equal(await tab.text(), text);
  },
  TALL,
);

scenario("a comment after a statement with a result stays on its line", async (tab) => {
  await tab.run("example first\nshow O\nshow D\nshow q");
  await tab.endOf("show O");
  await tab.page.keyboard.type(" # ok");
  assert.equal(await tab.text(), "example first\nshow O # ok\nshow D\nshow q");
});

scenario("a block is typed line by line, with Tab, in the worksheet and at the prompt", async (tab) => {
  const { keyboard } = tab.page;
  const block = async (name: string) => {
    await keyboard.type(`ontology ${name} {\n`);
    await keyboard.press("Tab");
    await keyboard.type("A(x) -> B(x).\n");
    await keyboard.press("Tab");
    await keyboard.type("B(x) -> C(x).\n}\n");
  };
  await tab.run("example first\ncontain Q (S, O without 3, q)");
  await keyboard.press("ArrowDown");
  await block("P");
  const typed = "ontology P {\n  A(x) -> B(x).\n  B(x) -> C(x).\n}\n";
  assert.equal(await tab.text(), `example first\n${typed}contain Q (S, O without 3, q)`);
  await keyboard.press("Control+k");
  await block("Side");
  await tab.sees("ontology Side: 2 rules", "#answers");
  assert.equal(await tab.page.locator("#answers .exchange").count(), 1);
});

scenario("an open bracket is an error of its own statement, and the later ones run", async (tab) => {
  await tab.run("example first\n\nshow D\neval (S, O,\nshow q");
  await tab.page.keyboard.press("ArrowDown");
  await tab.page.keyboard.type("ontology P {");
  await tab.settled();
  await tab.sees("database D", ".result h2");
  await tab.sees("query q", ".result h2");
  assert.equal(await tab.page.locator(".fault.error").count(), 2);
});

scenario(
  "Check writes one statement whatever the answer is, and changes no other text",
  async (tab) => {
    const sheet = (first: string, second: string) =>
      `example first\nexercise E1 = answers Q D${first}\nexercise E2 = whether (contain Q Q)${second}\n# The end.\nlist`;
    await tab.run(sheet("", ""));
    for (const [typed, written] of [
      ["a, b,", "{ a, b, }"],
      ["T(a). # why", "{ T(a). # why\n}"],
      ["a; b", "{ a; b }"],
      ["a\nb\nlist", "{ a\nb\nlist }"],
      ["{ (a", "{ (a }"],
      ['"a', '{ "a }'],
      ["{ a } # sure", "{ a }"],
      ["a, b", "{ a, b }"],
    ] as const) {
      await tab.answer("E1", typed);
      assert.equal(await tab.text(), sheet(`\nanswer E1 ${written}`, ""));
    }
    await tab.answer("E2", "yes");
    for (const typed of ["no,", "no; list", "no\nlist", "(no", "hint"]) {
      await tab.answer("E2", typed);
      await tab.sees("This is not one answer");
      assert.equal(await tab.text(), sheet("\nanswer E1 { a, b }", "\nanswer E2 yes"));
    }
    await tab.run(sheet("\nanswer E1 a, b,", ""));
    await tab.answer("E1", "a");
    assert.equal(await tab.text(), sheet("\nanswer E1 a", ""));
  },
  TALL,
);
