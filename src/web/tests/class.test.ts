/** Lessons, slides, exercises and files, beside the native command. */

import assert from "node:assert/strict";
import { mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { omq, PAGE, ROOT, scratch, type Tab, write } from "./browser";
import { scenario } from "./scenario";

scenario("every lesson gives the native JSON, and shows no error", async (tab) => {
  const lessons = readdirSync(join(ROOT, "sessions")).map((file) => file.replace(/\.omq$/, ""));
  assert.ok(lessons.length > 10);
  for (const name of lessons) {
    await tab.lesson(name);
    const native = omq("run", "--json", join(ROOT, "sessions", `${name}.omq`));
    assert.deepEqual((await tab.download("Save", /^Results as JSON/)).split("\n"), native.split("\n"), name);
    await tab.press("Slides");
    const [count] = /\d+$/.exec((await tab.page.locator(".counter").textContent()) ?? "") ?? [];
    for (let keys = 0; keys < 4 * Number(count); keys++) {
      await tab.page.keyboard.press("PageDown");
      assert.equal(await tab.page.locator("#slides .fault.error").count(), 0, name);
    }
    await tab.press("Leave");
  }
});

scenario("seeded objects and budgets of work are those of the terminal", async (tab) => {
  const text = `random ontology G guarded rules 6 seed 7; show G
search 1..100 { random ontology H guarded rules 5; assume non_recursive classify H; expect sticky classify H }
example first; chase Endless = (O, D); step Endless all
set work 500; chase C = (O, D); step C 1000`;
  await tab.run(text);
  assert.equal(await tab.download("Save", /^Results as JSON/), omq("run", "--json", write("seeded.omq", text)));
});

scenario("slides go by a clicker's keys, and hold a result back", async (tab) => {
  const [{ keyboard }, slide] = [tab.page, tab.page.locator("#slides .page")];
  await tab.run(
    "# A talk.\nontology O { A(x) -> B(x). }\n# Is it so?\nexpect yes entails O { A(y) -> B(y). }\n# The end.",
  );
  await tab.press("Slides");
  assert.equal(await slide.locator("h2").textContent(), "A talk");
  await keyboard.press("PageDown");
  await tab.sees("Is it so?", "#slides");
  assert.doesNotMatch(await slide.innerText(), /yes|expect/);
  await keyboard.press("PageDown");
  assert.match(await slide.innerText(), /yes: /);
  assert.doesNotMatch(await slide.innerText(), /expect/);
  assert.ok(Number.parseFloat(await slide.evaluate((it) => getComputedStyle(it).fontSize)) >= 24);
  await keyboard.press("p");
  await keyboard.insertText("show O");
  await keyboard.press("Enter");
  await tab.sees("ontology O: 1 rule", "#answers");
  await keyboard.press("Escape");
  await keyboard.press("PageDown");
  await tab.sees("3 of 3");
  await keyboard.press("PageUp");
  await tab.sees("2 of 3");
});

scenario("a lecturer's lesson travels in the page, and its hand-in is marked", async (tab) => {
  write("people.csv", "Zoë\n");
  const sheet = write(
    "sheet.omq",
    `# </script><!-- A sheet.
example first
import csv "people.csv" as T into People
eval Q People
exercise E1 = rewriting Q hint "Think of T."
exercise E2 = witness Q (S, O without 3, q)`,
  );
  omq("handout", sheet, "--page", PAGE, "-o", "sheet.html");
  await tab.page.setViewportSize({ width: 1280, height: 1600 });
  await tab.visit(pathToFileURL(join(scratch, "sheet.html")).href);
  await tab.sees("Zoë", ".rows");
  await tab.press("Hint");
  await tab.sees("hint 1 of 1: Think of T.", ".result");
  const answer = async (name: string, text: string, verdict: string) => {
    await tab.page.getByLabel(`Your answer to ${name}`).fill(text);
    await tab.page.keyboard.press("Enter");
    await tab.sees(verdict, ".result");
  };
  await answer("E1", "r(x) :- P(x)", "misses the answer");
  await answer("E1", "r(x) :- P(x) | T(x)", "has the OMQ's answers");
  await answer("E2", "{ P(a).", "no:");
  await tab.page.reload();
  await tab.settled();
  assert.equal(await tab.page.getByLabel("Your answer to E1").inputValue(), "{ r(x) :- P(x) | T(x) }");
  mkdirSync(join(scratch, "handins"));
  write("handins/zoe.omq", await tab.download("Save", /^Hand-in/));
  const [{ results, errors }] = JSON.parse(omq("mark", sheet, "handins", "--json")).marks;
  assert.deepEqual([results.E1.mark, results.E2.mark, errors], ["right", "wrong", []]);
});

const EXERCISES = `example first
exercise E1 = answers Q D
exercise E2 = witness Q (S, O without 3, q)
exercise E3 = whether (contain Q Q)`;

/** The marks that the page's hand-in gets. */
async function marks(tab: Tab, folder: string): Promise<string[]> {
  write(`${folder}/zoe.omq`, await tab.download("Save", /^Hand-in/));
  const [{ results }] = JSON.parse(omq("mark", write("exercises.omq", EXERCISES), folder, "--json")).marks;
  return ["E1", "E2", "E3"].map((name) => results[name].mark);
}

scenario("an answer at the prompt and one that was never checked are handed in, or else named", async (tab) => {
  await tab.page.setViewportSize({ width: 1280, height: 1400 });
  await tab.run(EXERCISES);
  await tab.ask("database Mine { T(z). }; list");
  await tab.ask("answer E2 Mine");
  await tab.sees(/^yes$/, "#answers");
  await tab.page.keyboard.press("Escape");
  assert.equal(await tab.text(), `${EXERCISES}\ndatabase Mine { T(z). }\nanswer E2 Mine\n`);
  await tab.draft("E1", "a, b");
  await tab.draft("E3", "yes; no");
  await tab.page.reload();
  await tab.settled();
  const [first, second, third] = await marks(tab, "unchecked");
  assert.deepEqual([first, second], ["right", "right"]);
  assert.notEqual(third, "right");
  await tab.sees("The hand-in lacks your latest answer to E3");
});

scenario("what was drawn of a wrong answer's witness is no error under the right one", async (tab) => {
  await tab.run("example first\nexercise E = rewriting Q");
  await tab.answer("E", "r(x) :- P(x)");
  await tab.press("Draw the witness");
  await tab.page.locator("#sheet .picture").waitFor();
  await tab.answer("E", "r(x) :- P(x) | T(x)");
  await tab.sees("has the OMQ's answers");
  assert.equal(await tab.page.locator(".fault").count(), 0);
});

const TALK = `# A chase.
ontology O { Person(x) -> exists y. HasBiologicalParent(x,y), Person(y). Person(x) -> Mortal(x), Vertebrate(x), Taxpayer(x). }
chase C = (O, { Person(ann). })
# Two steps.
step C 2
# Five more.
step C 5
# The end.`;

scenario(
  "the stage follows a talk, in type as large, and its moves leave the talk as it is",
  async (tab) => {
    const { keyboard } = tab.page;
    const next = async (title: string) => {
      await keyboard.press("PageDown");
      await tab.sees(title, "#stage h2");
    };
    const boxes = (selector: string) =>
      tab.page.locator(selector).evaluateAll((all) => all.map((it) => it.getBoundingClientRect().toJSON() as DOMRect));
    await tab.run(TALK);
    await tab.press("Slides");
    await tab.button("Step through C", "#slides").click();
    await tab.sees("0 steps", "#stage h2");
    await next("0 steps");
    await next("2 steps");
    await next("2 steps");
    assert.ok(((await boxes("#stage .label"))[0]?.height ?? 0) > 26);
    await tab.button("Back", "#stage").click();
    await tab.sees("1 step,", "#stage h2");
    await tab.button("Why Person(_:1)", "#stage").click();
    await tab.sees("came at step 1", "#stage");
    await tab.sees("3 of 4");
    await next("7 steps");
    assert.equal(await tab.text(), TALK);

    const [labels, nodes] = [await boxes("#stage .label"), await boxes("#stage .node rect")];
    const apart = (a: DOMRect, b: DOMRect) =>
      a.right < b.left || b.right < a.left || a.bottom < b.top || b.bottom < a.top;
    assert.ok(labels.length > 2 && labels.every((label) => nodes.every((node) => apart(label, node))));

    await keyboard.press("q");
    assert.equal((await tab.editor()).from, TALK.indexOf("\n# The end"));
    await tab.press("Slides");
    await tab.sees("3 of 4");
  },
  { viewport: { width: 1920, height: 1080 } },
);
