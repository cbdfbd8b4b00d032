/** Lessons, slides, exercises and files, beside the native command. */

import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { omq, PAGE, ROOT, scratch, write } from "./browser";
import { scenario } from "./scenario";

const clinic = (name: string) => join(ROOT, "docs/clinic", name);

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
example first; set work 500; chase C = (O, D); step C 1000`;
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

scenario("ontologies and tables are imported, and kept across a reload", async (tab) => {
  await tab.run("");
  await tab.pick(clinic("clinic.ttl"));
  await tab.sees("ontology Clinic: ");
  const dataTransfer = await tab.page.evaluateHandle(
    (text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "visits.csv"));
      return transfer;
    },
    readFileSync(clinic("visits.csv"), "utf8"),
  );
  await tab.page.locator(".cm-line").first().dispatchEvent("drop", { dataTransfer });
  await tab.press("It has a header row");
  await tab.page.reload();
  await tab.settled();
  const text = await tab.text();
  assert.equal(text, 'import owl "clinic.ttl" as Clinic\nimport csv "visits.csv" as Visits into Data header\n');
  assert.equal(await tab.page.locator(".fault.error").count(), 0);
});

scenario("what save and export write is downloaded, and a saved session opens", async (tab) => {
  const text = 'example first\nchase C = (O, D); step C 3\nsave "work.omq"\nexport sql Q to "q.sql"';
  omq("run", write("writer.omq", text));
  await tab.run(text);
  for (const name of ["work.omq", "q.sql"]) {
    assert.equal(await tab.download(`Download ${name}`), readFileSync(join(scratch, name), "utf8"));
  }
  await tab.pick(join(scratch, "work.omq"));
  await tab.sees("format 1");
  await tab.ask("show C");
  await tab.sees("3 steps", "#answers");
});

scenario("two versions give the report of omq diff", async (tab) => {
  const versions = [clinic("organs-old.obo"), clinic("organs-new.obo")] as const;
  await tab.press("Open", /^Two versions/);
  await tab.page.getByLabel("Before the edit").setInputFiles(versions[0]);
  await tab.page.getByLabel("After the edit").setInputFiles(versions[1]);
  await tab.press("Compare");
  await tab.sees("import versions");
  await tab.page.locator(".result.no").waitFor();
  assert.equal(await tab.download("Save", /^Results as JSON/), omq("diff", ...versions, "--json"));
});
