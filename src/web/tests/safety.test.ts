/** Nothing is lost, text stays text, and the page works without a mouse and on a phone. */

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import { PAGE, type Tab, write } from "./browser";
import { scenario } from "./scenario";

const ENDLESS = "search 1..999999999999 { expect 0 eval { z() :- Nothing(x) } { P(a). } }";
const MARKUP = "<img src=x onerror=alert(1)></script>";

function link(text: string): string {
  return `${pathToFileURL(PAGE)}#session=${deflateSync(text).toString("base64url")}`;
}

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

scenario(
  "after a crash the session is rebuilt, and the rest runs",
  async (tab) => {
    await tab.run("example first\nchase C = (O, D); step C 2\nlist\nshow C");
    await tab.sees("The engine crashed here");
    await tab.sees("chase C: restricted, 2 steps", ".result h2");
    await tab.press("Run it again");
    await tab.sees("what", "th");
  },
  {
    // Once, the worker dies in place of running the fourth statement.
    before: `const post = Worker.prototype.postMessage;
      Worker.prototype.postMessage = function (message) {
        if (message.request?.statement !== 3 || self.crashed) return post.call(this, message);
        self.crashed = true;
        this.terminate();
        this.dispatchEvent(new ErrorEvent("error", { message: "out of memory" }));
      };`,
  },
);

scenario("a spent budget of time or memory gives no verdict", async (tab) => {
  await tab.run(`set timeout 0.3\n${ENDLESS}`);
  await tab.sees("the time budget is spent", ".result.unknown");
  const facts = Array.from({ length: 300 }, (_, at) => `N(n${at}).`).join(" ");
  await tab.run(`database D { ${facts} }\neval { q(w,x,y,z) :- N(w), N(x), N(y), N(z) } D count\nlist`);
  await tab.sees("too little memory", ".result.unknown");
  await tab.sees("300 facts", "td");
});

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
    await tab.pick(write("t.csv", "a,b\n"));
    await tab.sees("database Data: 1 fact");
    await tab.lesson("basics");
    await tab.press("Open", /^welcome /);
    await tab.sees("database Mine: 1 fact");
  };
  scenario(`storage that is ${trouble} gives a warning, and the page works on`, play, { before });
}

scenario("markup in a link, a name and a label stays text", async (tab) => {
  const noMarkup = async () => assert.equal(await tab.page.locator("img[src]").count(), 0);
  const text = `# ${MARKUP}\ndatabase D { R("${MARKUP}", b). }\neval { q(x) :- R(x,y) } D\ndraw D\nshow "${MARKUP}"`;
  await tab.page.setViewportSize({ width: 1280, height: 2000 });
  await tab.page.goto(link(`${MARKUP}\n${text}\nchase C = (none, D)`));
  await tab.sees(MARKUP, "td");
  await tab.press("Step through C");
  await tab.sees(MARKUP, "#stage td");
  const turtle = `<http://e.org/C_1> a <http://www.w3.org/2002/07/owl#Class> ; <http://www.w3.org/2000/01/rdf-schema#label> "${MARKUP}" .`;
  await tab.pick(write("labels.ttl", turtle));
  await tab.sees("import owl");
  await tab.ask('show Labels labels "img"');
  await tab.sees(MARKUP, "#answers td");
  await tab.press("Open");
  await noMarkup();
  await tab.press("Close", "Slides");
  await tab.sees(MARKUP, "#slides h2, #slides p");
  await noMarkup();
});

scenario("the keyboard alone reaches a result's buttons and the stage, and each control has a name", async (tab) => {
  const tabTo = async (name: string) => {
    const focused = () => document.activeElement?.getAttribute("aria-label") ?? document.activeElement?.textContent;
    for (let presses = 0; (await tab.page.evaluate(focused)) !== name; presses++) {
      assert.ok(presses < 40, `Tab does not reach ${name}`);
      await tab.page.keyboard.press("Tab");
    }
    await tab.page.keyboard.press("Enter");
  };
  await tabTo("Chase it with O");
  await tab.sees("0 steps", "#stage h2");
  await tabTo("Fire 1");
  await tab.sees("1 step", "#stage h2");
  await tab.page.keyboard.press("Enter");
  await tab.sees("2 steps", "#stage h2");
  assert.doesNotMatch(await tab.page.locator("body").ariaSnapshot(), /- (button|textbox)(:|$)/m);
  await tabTo("Slides");
  await tab.sees(/^1 of/);
});

scenario(
  "nothing is wider than a phone, in the dark",
  async (tab) => {
    const fits = async () => {
      const overflow = (boxes: Element[]) =>
        boxes.filter((it) => it.scrollWidth > it.clientWidth + 1).map((it) => it.className);
      assert.deepEqual(await tab.page.locator("body, .cm-scroller, .page, #stage, dialog").evaluateAll(overflow), []);
    };
    assert.equal(await tab.page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(20, 23, 28)");
    await fits();
    await tab.lesson("chase");
    await tab.press("Step through C");
    await tab.sees("Active triggers");
    await fits();
    await tab.press("Close the stage", "Lessons");
    await fits();
    await tab.press("Close", "Slides", "Next", "Next");
    await fits();
  },
  { viewport: { width: 360, height: 740 }, colorScheme: "dark", hasTouch: true, isMobile: true },
);
