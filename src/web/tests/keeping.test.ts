/** Nothing is lost: by Stop, a reload, another tab, full storage or a new release. These also run in Firefox. */

import assert from "node:assert/strict";
import { ENDLESS, handout, link, type Tab, write } from "./browser";
import { scenario } from "./scenario";
import stored from "./stored-0.2.0.json" with { type: "json" };

scenario("work survives a reload, and two tabs keep in step", async (tab) => {
  await tab.run("database Mine { P(a). }");
  await tab.page.reload();
  await tab.sees("database Mine: 1 fact");
  const second = await tab.second();
  await second.sees("database Mine: 1 fact");
  await second.run("database Mine { P(a). P(b). }");
  await tab.sees("database Mine: 2 facts");
  await second.lesson("basics");
  await tab.run("database Mine { P(c). }");
  await second.page.reload();
  await second.sees("A database says what was recorded");
  await second.press("Open", /^welcome /);
  await second.sees("P(c)");
});

scenario("an edit that would overwrite another tab's becomes a copy", async (tab) => {
  await tab.run("database First { P(a). }");
  await tab.page.evaluate(() => {
    const key = Object.keys(localStorage).find((key) => key.startsWith("omq:sheet:")) ?? "";
    const sheet = JSON.parse(localStorage[key]);
    localStorage[key] = JSON.stringify({ ...sheet, text: "database Other { P(a). }", changed: sheet.changed + 1 });
  });
  await tab.run("database Second { P(a). }");
  await tab.sees("goes on as a copy");
  await tab.press("Open", /^welcome [^(]/);
  await tab.sees("database Other: 1 fact");
});

async function stops(tab: Tab): Promise<void> {
  await tab.enter(`example first\nchase C = (O, D); step C 2\nset timeout none\n${ENDLESS}\nlist`);
  await tab.page.waitForSelector(".brief:has-text('timeout is now none')");
  await tab.button("Stop").waitFor();
  // The page answers while the engine works.
  await tab.press("Help", "Close");
  await tab.press("Stop");
  await tab.sees("The session is as it was before this statement.");
  await tab.ask("show C");
  await tab.sees("2 steps", "#answers");
  await tab.page.keyboard.press("Escape");
  await tab.press("Run them");
  await tab.sees("what", "th");
}

scenario("Stop ends a command and keeps the session", stops);
scenario("so it does in a browser that cannot suspend the engine", stops, { before: "delete WebAssembly.Suspending" });

scenario("a link carries a session, replaces no work, and has a small budget", async (tab) => {
  await tab.run("database Mine { P(ünï). }");
  await tab.press("Save", /^Link/);
  const own = await tab.page.getByLabel("The link").inputValue();
  await tab.press("Close");
  await tab.run("database Later { P(a). }");
  await tab.page.goto(link(`slow\nset timeout none\n${ENDLESS}`));
  await tab.sees("the time budget is spent", ".result.unknown");
  await tab.page.goto(own);
  await tab.sees("P(ünï)");
  await tab.page.reload();
  await tab.press("Give it the full budget");
  await tab.page.goto(own.slice(0, -9));
  await tab.sees("damaged");
  await tab.page.goto(link(`big\n${" ".repeat(5 << 20)}`));
  await tab.sees("at most 1 MiB");
  await tab.press("Open", /^welcome (?!.*open now)/);
  await tab.sees("database Later: 1 fact");
});

for (const [trouble, before] of Object.entries({
  full: "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }",
  forbidden: `for (const name of ["localStorage", "sessionStorage", "indexedDB"])
    Object.defineProperty(self, name, { get() { throw new DOMException("", "SecurityError") } })`,
})) {
  const play = async (tab: Tab) => {
    await tab.run("database Mine { P(a). }");
    await tab.sees("your work is not kept", "[role=alert]");
    await tab.press("Save");
    await tab.sees("cannot store all of this work", "dialog");
    assert.doesNotMatch(await tab.page.locator("dialog").innerText(), /is kept/);
    await tab.press("Close");
    await tab.pick(write("t.csv", "a,b\n"));
    await tab.sees("database Data: 1 fact");
    await tab.lesson("basics");
    await tab.press("Open", /^welcome /);
    await tab.sees("database Mine: 1 fact");
  };
  scenario(`storage that is ${trouble} gives a warning, and the page works on`, play, { before });
}

scenario("a worksheet that one tab deletes lives on in the other, with its files", async (tab) => {
  await tab.run("database Mine { P(a). }");
  await tab.pick(write("t.csv", "a,b\n"));
  await tab.sees("database Data: 1 fact");
  const second = await tab.second();
  second.page.on("dialog", (dialog) => void dialog.accept());
  await second.press("Open", "Delete welcome");
  await tab.sees("Another tab has deleted this worksheet");
  await tab.page.reload();
  await tab.sees("database Mine: 1 fact");
  await tab.sees("database Data: 1 fact");
});

scenario("a worksheet from a link is kept unedited and once, and a new name is kept as it is typed", async (tab) => {
  for (let time = 0; time < 2; time++) {
    await tab.page.goto(link("gift\ndatabase Given { P(a). }"));
    await tab.sees("database Given: 1 fact");
    await tab.lesson("basics");
  }
  await tab.press("Open");
  assert.equal(await tab.page.getByRole("button", { name: "Delete gift" }).count(), 1);
  await tab.press(/^gift /);
  await tab.sees("database Given: 1 fact");
  await tab.page.getByLabel("Name of the worksheet").focus();
  await tab.page.keyboard.press("End");
  await tab.page.keyboard.type(" for you");
  await tab.page.reload();
  await tab.settled();
  assert.equal(await tab.page.title(), "gift for you · omq");
});

scenario(
  "what release 0.2.0 stored opens whole, and a handout that is issued again finds the work on it",
  async (tab) => {
    await tab.page.evaluate(async ({ local, files }) => {
      for (const [key, value] of Object.entries(local)) localStorage.setItem(key, value);
      const opening = indexedDB.open("omq");
      opening.onupgradeneeded = () => opening.result.createObjectStore("files");
      await new Promise((done) => opening.addEventListener("success", done));
      const change = opening.result.transaction("files", "readwrite");
      for (const [key, bytes] of Object.entries(files)) change.objectStore("files").put(new Uint8Array(bytes), key);
      await new Promise((done) => change.addEventListener("complete", done));
    }, stored);
    const text = '# Zoë\'s work\ndatabase Mine { P(a). }\nimport csv "people.csv" as People into Data\n';
    await tab.press("Open", /^week 1 /);
    await tab.sees("database Data: 2 facts");
    assert.equal(await tab.text(), text);

    const answered = "example first\nexercise E1 = rewriting Q\nanswer E1 { r(x) :- P(x) | T(x) }\n";
    await tab.visit(handout("first.html", stored.handout));
    assert.equal(await tab.text(), answered);
    await tab.visit(handout("first.html", stored.handout.replace("example", "# Corrected.\\nexample")));
    await tab.press("Bring my answers here");
    await tab.sees("has the OMQ's answers");
    assert.equal(await tab.text(), `# Corrected.\n${answered}`);
  },
);

scenario("so does a link that release 0.2.0 made", async (tab) => {
  await tab.page.goto(tab.page.url() + stored.fragment);
  await tab.sees("database Mine: 1 fact");
  assert.equal(await tab.page.title(), "week 1 · omq");
  assert.match(await tab.text(), /^# Zoë's work\n.*\nimport csv "people.csv" as People into Data\n$/);
});
