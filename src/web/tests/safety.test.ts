/** A crash or a spent budget is told, text stays text, and the page works without a mouse and on a phone. */

import assert from "node:assert/strict";
import { ENDLESS, link, write } from "./browser";
import { scenario } from "./scenario";

const MARKUP = "<img src=x onerror=alert(1)></script>";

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
    const text = await tab.text();
    await tab.button("Draw the witness").tap();
    await tab.button("Undo").tap();
    assert.equal(await tab.text(), text);
    await tab.button("Redo").tap();
    assert.match(await tab.text(), /draw witness/);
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
