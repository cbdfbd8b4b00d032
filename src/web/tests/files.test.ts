/** Files and folders, picked and dropped, beside the native command. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { omq, ROOT, scratch, write } from "./browser";
import { scenario } from "./scenario";

const clinic = (name: string) => join(ROOT, "docs/clinic", name);

/** Writes an ontology whose one axiom is in the file that it imports, and returns the path of its main file. */
function importing(folder: string, axiom: string): string {
  const entry = '<uri name="http://e.org/part" uri="imports/part.ofn"/>';
  write(
    `${folder}/catalog-v001.xml`,
    `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entry}</catalog>`,
  );
  write(`${folder}/imports/part.ofn`, `Prefix(:=<http://e.org/>) Ontology(<http://e.org/part> ${axiom})`);
  write(`${folder}/.git/stray.ofn`, "Ontology()");
  return write(`${folder}/main.ofn`, "Ontology(<http://e.org/main> Import(<http://e.org/part>))");
}

scenario("ontologies and tables are imported, and kept across a reload", async (tab) => {
  await tab.run("");
  await tab.pick(clinic("clinic.ttl"));
  await tab.sees("ontology Clinic: ");
  await tab.drop("#sheet", clinic("visits.csv"));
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

scenario("an ontology in a folder is imported once, with its imports", async (tab) => {
  await tab.run("");
  await tab.drop("#sheet", dirname(importing("fruit", "SubClassOf(:Apple :Fruit)")));
  await tab.sees("ontology Main: 1 rule");
  assert.equal(await tab.text(), 'import owl "fruit/main.ofn" as Main with imports\n');
});

scenario("two versions, each with its own catalog, give the report of omq diff", async (tab) => {
  const old = importing("before", "SubClassOf(:Apple :Fruit)");
  const edited = importing("after", "SubClassOf(:Apple :Food)");
  const text = await tab.text();
  await tab.press("Open", /^Two versions/);
  await tab.drop("fieldset >> nth=0", dirname(old));
  await tab.sees("main.ofn, with 2 other files", "fieldset >> nth=0");
  assert.equal(await tab.text(), text);
  await tab.choose(["Folder after the edit"], [dirname(edited)]);
  await tab.press("Compare");
  await tab.sees("import versions");
  await tab.page.locator(".result.no").waitFor();
  assert.equal(await tab.download("Save", /^Results as JSON/), omq("diff", old, edited, "--json"));
});

scenario("of two ontologies the page asks what they are for", async (tab) => {
  const versions = [clinic("organs-old.obo"), clinic("organs-new.obo")] as const;
  await tab.run("");
  await tab.drop("#sheet", ...versions);
  await tab.press("Import");
  await tab.sees("ontology Organs_old: ");
  assert.equal(
    await tab.text(),
    'import owl "organs-new.obo" as Organs_new\nimport owl "organs-old.obo" as Organs_old\n',
  );
  await tab.run("");
  await tab.drop("#sheet", ...versions);
  await tab.press("Compare from organs-old.obo to organs-new.obo");
  await tab.page.locator(".result.no").waitFor();
  assert.equal(await tab.download("Save", /^Results as JSON/), omq("diff", ...versions, "--json"));
});

scenario("files of like names stay apart, and one that is replaced or removed can be put back", async (tab) => {
  await tab.run("");
  const query = write("clinic.rq", "SELECT ?x WHERE { ?x a <http://e.org/C> }");
  await tab.pick(write("sales.2023.csv", "1\n"), write("sales.2024.csv", "2\n"), query, clinic("clinic.ttl"));
  await tab.sees("import sparql");
  const names = (await tab.text()).match(/(?<= as )\w+/g);
  assert.deepEqual(names, ["Clinic", "Clinic_rq", "Sales_2023", "Sales_2024"]);

  await tab.run('import csv "sales.2023.csv" as S into Data');
  await tab.pick(write("later/sales.2023.csv", "1\n2\n3\n"));
  await tab.sees("database Data: 3 facts");
  await tab.sees("This has replaced the worksheet's sales.2023.csv");
  await tab.press("Put the earlier back");
  await tab.sees("database Data: 1 fact");

  await tab.press("Open");
  await tab.button("Remove clinic.rq").dblclick();
  assert.equal(await tab.page.locator(".choice.removed").count(), 1);
  await tab.press("Remove sales.2023.csv");
  await tab.sees("no such file", "#sheet");
  await tab.press("Put back sales.2023.csv");
  await tab.sees("database Data: 1 fact");
  await tab.page.reload();
  await tab.sees("database Data: 1 fact");
  await tab.press("Open");
  assert.equal(await tab.page.getByRole("button", { name: /^Remove / }).count(), 3);
});

scenario(
  "a session opens with the files of its folder though it names itself, and a picture is refused",
  async (tab) => {
    write("course/data/t.csv", "a\nb\n");
    const text = '# Run this by load "week.omq".\nimport csv "data/t.csv" as T into Data\nsave "week.omq"';
    await tab.drop("#sheet", dirname(write("course/week.omq", text)));
    await tab.sees("database Data: 2 facts");
    assert.equal(await tab.page.title(), "week · omq");
    await tab.drop("#sheet", join(ROOT, "docs/browser.png"));
    await tab.sees("not a text file", "[role=alert]");
    assert.doesNotMatch(await tab.page.locator("#notices").innerText(), /zero bytes/);
    assert.equal(await tab.text(), text);
  },
);
