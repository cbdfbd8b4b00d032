/** The worksheet, the prompt, and the things to touch. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { omq, scratch, write } from "./browser";
import { scenario } from "./scenario";

scenario("the first screen has an answered containment, and the way to the lessons", async (tab) => {
  await tab.sees("only the left side has the answer (a)", ".result.no");
  await tab.button("First steps", "#ways").click();
  await tab.sees("A database says what was recorded");
  await tab.press("Lessons", /^university /);
  await tab.sees("eval Q D");
});

scenario("an edit reruns from there on, and until then the results look out of date", async (tab) => {
  await tab.run("example first\neval Q D\ndatabase E { T(c). }\neval q O E");
  const results = tab.page.locator(".cell");
  await results
    .nth(1)
    .locator(".result")
    .evaluate((kept) => kept.setAttribute("data-kept", ""));
  await tab.page.locator(".cm-line", { hasText: "database E" }).getByText("T", { exact: true }).dblclick();
  await tab.page.evaluate(() => {
    const watch = () => document.querySelector(".cell.stale") && document.body.setAttribute("data-was-stale", "");
    new MutationObserver(watch).observe(document.body, { subtree: true, childList: true, attributeFilter: ["class"] });
  });
  await tab.page.keyboard.type("Other");
  await tab.settled();
  await tab.sees("0 answers", ".cell >> nth=2");
  assert.equal(await tab.page.locator("body[data-was-stale] [data-kept]").count(), 1);
  assert.equal(await tab.page.locator(".stale").count(), 0);
});

scenario("an error is marked at its place, and the later statements run", async (tab) => {
  await tab.run('database Pets { Cat("𝒪"). }; show Pts\nshow Pets');
  assert.equal(await tab.page.locator(".at-error").textContent(), "Pts");
  await tab.sees("did you mean Pets?", ".fault");
  await tab.sees("database Pets: 1 fact", ".result h2");
});

scenario("the editor colours, completes and makes signs", async (tab) => {
  const { keyboard } = tab.page;
  await tab.run("ontology Zoo { Penguin(x) -> Bird(x). }\n");
  await keyboard.press("Control+End");
  await keyboard.type("show Zo");
  await tab.page.getByRole("option", { name: "Zoo" }).waitFor();
  await keyboard.press("Tab");
  await keyboard.type("\nontology E { A(x) \\to");
  await keyboard.press("Tab");
  await keyboard.type(" \\exists");
  await keyboard.press("Tab");
  await keyboard.type("y. R(x,y). }");
  await tab.sees("ontology E: 1 rule", ".brief");
  assert.match(await tab.text(), /\nshow Zoo\nontology E \{ A\(x\) → ∃y\. R\(x,y\)\. \}$/);
  assert.deepEqual(await tab.page.locator("#sheet .c-strong").allTextContents(), ["ontology", "show", "ontology"]);
});

scenario("side questions build on the worksheet and on each other, and stay out of the text", async (tab) => {
  await tab.run("example first");
  await tab.ask("database Side { T(s). }");
  await tab.ask("eval Q Side");
  await tab.sees("1 answer", "#answers");
  assert.equal(await tab.text(), "example first");
  await tab.ask("database Other { T(o). T(p). }");
  await tab.sees("database Other", "#answers .result");
  await tab.button("Add to the worksheet", "#answers .exchange >> nth=1").click();
  assert.equal(await tab.text(), "example first\ndatabase Side { T(s). }\neval Q Side\n");
  await tab.ask("eval Q Other");
  await tab.sees("2 answers", "#answers");
  assert.equal(await tab.download("Save", /^Worksheet/), await tab.text());
});

scenario("the rows of a list of triggers fire those triggers, in the order of the clicks", async (tab) => {
  const start = "chase C = ({ A(x) -> B(x). }, { A(a). A(b). A(c). A(d). })\ntriggers C";
  await tab.run(`${start}\nshow C about B`);
  for (const row of [2, 1, 4]) await tab.button(`Fire ${row}`, "#sheet").click();
  await tab.sees("3 steps", "#stage h2");
  await tab.button("Fire 2", "#sheet").click();
  await tab.sees("trigger 2 of this list is no longer active");
  assert.equal(await tab.text(), `${start}\nfire C 2\nfire C 1\nfire C 2\nshow C about B`);
  const facts = await tab.page.locator("#stage td code").allTextContents();
  assert.deepEqual(
    facts.filter((it) => it.startsWith("B(")),
    ["B(c)", "B(b)", "B(a)", "B(d)"],
  );
});

scenario("all the answers download, and a large hierarchy folds", async (tab) => {
  const facts = Array.from({ length: 60 }, (_, at) => `N(n${at}).`).join(" ");
  const asked = `database D { ${facts} }\nquery q(name) :- N(name)\n`;
  omq("run", write("export.omq", `${asked}export csv eval q D header to "native.csv"`));
  await tab.run(`${asked}eval q D`);
  assert.equal(await tab.download("Download the answers"), readFileSync(join(scratch, "native.csv"), "utf8"));

  const rules = Array.from({ length: 340 }, (_, at) => `C${at + 1}(x) -> C${at >> 2}(x).`);
  await tab.run(`ontology O { ${rules.join(" ")} }\nhierarchy O`);
  await tab.page.keyboard.press("Control+End");
  const node = (name: string) => tab.page.locator(".tree").getByText(name, { exact: true });
  await node("C20").waitFor();
  assert.equal(await node("C84").count(), 0);
  await node("C20").click();
  await node("C84").click();
  await node("C340").waitFor();
  await node("C4").click();
  await node("C340").waitFor({ state: "hidden" });
});

scenario("a chase grows on the stage with its nodes in place, and each touch is a statement", async (tab) => {
  const places = () =>
    tab.page.locator("#stage .node").evaluateAll((nodes) => {
      const place = (node: Element) => [node.querySelector("tspan")?.textContent, node.getAttribute("transform")];
      return Object.fromEntries(nodes.map(place));
    });
  const touch = async (name: string, title: string) => {
    await tab.button(name, "#stage").click();
    await tab.sees(title, "#stage h2");
  };
  await tab.run("example first\nchase C = (O, D)\nlist");
  await tab.press("Step through C");
  await tab.sees("0 steps", "#stage h2");
  let before = await places();
  for (const [name, title] of [
    ["Fire 1", "1 step"],
    ["Fire 2", "2 steps"],
    ["10 steps", "12 steps"],
  ] as const) {
    await touch(name, title);
    const after = await places();
    assert.deepEqual({ ...after, ...before }, after);
    before = after;
  }
  assert.ok(Object.keys(before).length > 5);
  await touch("Back", "11 steps");
  await tab.button("Why R(b,_:1)", "#stage").click();
  await tab.sees("came at step 1", "#sheet");
  const written = "fire C 1\nfire C 2\nstep C 10\nback C\nwhy C R(b,_:1)";
  assert.equal(await tab.text(), `example first\nchase C = (O, D)\n${written}\nlist`);
});

scenario("a trace is stepped, squids are paged, and a witness is chased", async (tab) => {
  await tab.run("example first\nxrewrite X = Q");
  await tab.press("Step through X", "Step");
  await tab.sees("1 step, 2 CQs", "#stage h2");
  assert.equal(await tab.page.locator("#stage .node").count(), 2);
  await tab.press("Close the stage");

  await tab.run("example first\nsquid q");
  await tab.press("Draw 1", "Next squid");
  await tab.sees("Squid 2 of", ".picture text");
  assert.equal((await tab.text()).trim(), "example first\nsquid q\ndraw squid q 2");

  await tab.run("example first\ncontain Q (S, O without 3, q)");
  await tab.press("Chase it with Q", "Step");
  await tab.sees("chase W1: restricted, 1 step, 2 facts", "#stage h2");
});

scenario("a picture pans, zooms and downloads", async (tab) => {
  await tab.run("database D { R(a,b). }\ndraw D");
  const box = async () => (await tab.page.locator(".canvas svg").boundingBox()) ?? assert.fail();
  const moved = async (test: (now: Awaited<ReturnType<typeof box>>) => boolean) => {
    for (let tries = 0; !test(await box()); tries++) await tab.page.waitForTimeout(tries < 100 ? 50 : assert.fail());
  };
  const start = await box();
  await tab.page.mouse.move(start.x + 50, start.y + 50);
  await tab.page.mouse.down();
  await tab.page.mouse.move(start.x + 110, start.y + 50, { steps: 4 });
  await tab.page.mouse.up();
  await moved(({ x }) => Math.round(x - start.x) === 60);
  await tab.press("Zoom in");
  await moved(({ width }) => width > start.width * 1.2);
  assert.match(await tab.download("Download the picture as SVG"), /^<svg xmlns=.*>R<\/text>/s);
});

scenario("a long table is in the document only where it is in sight", async (tab) => {
  const facts = Array.from({ length: 100 }, (_, at) => `N(n${at}).`).join(" ");
  await tab.run(`database D { ${facts} }\neval { q(x,y) :- N(x), N(y) } D`);
  await tab.press("Show all rows");
  const table = tab.page.getByRole("region", { name: "10,000 rows" });
  await table.evaluate((frame) => frame.scrollTo(0, frame.scrollHeight));
  await tab.press("Why (n99, n99)");
  assert.ok((await table.locator("tr").count()) < 60);
  assert.match(await tab.text(), /set rows all\neval .*\nwhy .* D \(n99, n99\)$/);
});
