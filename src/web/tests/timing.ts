/** Measures the page for tests/benchmark, and prints JSON. Usage: timing.ts RUNS full|tiny SESSION… */

import { readFileSync, statSync } from "node:fs";
import { launch, PAGE, Tab } from "./browser";

const [runs, size, ...sessions] = process.argv.slice(2);
const isTiny = size === "tiny";
const browser = await launch();

/** The median of a figure, each time taken in a new profile. */
async function median(measure: (tab: Tab) => Promise<number>, before?: string): Promise<number> {
  const figures: number[] = [];
  for (let run = 0; run < Number(runs); run++) {
    const tab = await Tab.open(browser, before ? { before } : {});
    figures.push(await measure(tab));
    await tab.page.context().close();
  }
  return figures.sort((a, b) => a - b)[figures.length >> 1] ?? Number.NaN;
}

/** A script that notes when an element first appears, and the frame after that. */
function noting(selector: string): string {
  return `new MutationObserver((_, self) => {
    if (!document.querySelector(${JSON.stringify(selector)})) return;
    self.disconnect();
    requestAnimationFrame(() => setTimeout(() => { window.noted = performance.now() }));
  }).observe(document, { subtree: true, childList: true })`;
}

async function noted(tab: Tab, since = "0"): Promise<number> {
  // The page's policy forbids `eval`, which waiting on a string would need.
  await tab.page.waitForFunction(() => "noted" in window);
  return Number(await tab.page.evaluate(`window.noted - ${since}`)) / 1000;
}

/** Over all lessons, the longest time to compute a result and then to show it after a key. */
async function slowestStep(tab: Tab): Promise<number> {
  let slowest = 0;
  await tab.press("Lessons");
  const lessons = await tab.page.locator("dialog li:has(button + button) b").allTextContents();
  await tab.press("Close");
  for (const name of isTiny ? lessons.slice(0, 1) : lessons) {
    await tab.lesson(name);
    await tab.press("Slides");
    const seconds = await tab.page.evaluate(`(async () => {
      const page = document.querySelector("#slides .page");
      let [slowest, before] = [0, ""];
      while (before !== page.innerHTML + page.scrollTop) {
        before = page.innerHTML + page.scrollTop;
        const start = performance.now();
        page.dispatchEvent(new KeyboardEvent("keydown", { key: "PageDown", bubbles: true }));
        await new Promise((shown) => requestAnimationFrame(() => setTimeout(shown)));
        const computing = Number([...page.querySelectorAll("[data-seconds]")].at(-1)?.dataset.seconds ?? 0);
        slowest = Math.max(slowest, computing + (performance.now() - start) / 1000);
      }
      return slowest;
    })()`);
    slowest = Math.max(slowest, Number(seconds));
    await tab.press("Leave");
  }
  return slowest;
}

async function stopping(tab: Tab): Promise<number> {
  await tab.enter("search 1..999999999999 { expect 0 list }");
  await tab.button("Stop").waitFor();
  await tab.page.evaluate(
    `${noting(".result.unknown")}; window.pressed = performance.now(); document.getElementById("stop").click()`,
  );
  return noted(tab, "window.pressed");
}

/** The time within which 95 in 100 frames come, while a table of 100,000 rows scrolls from its top to its end. */
async function scrolling(tab: Tab): Promise<number> {
  const facts = (name: string, length: number) => Array.from({ length }, (_, at) => `${name}(n${at}).`).join(" ");
  await tab.run(`set rows all\neval { q(x,y) :- A(x), B(y) } { ${facts("A", 250)} ${facts("B", 400)} }`);
  await tab.page.keyboard.press("Control+End");
  await tab.page.getByRole("region", { name: "100,000 rows" }).scrollIntoViewIfNeeded();
  const gaps = await tab.page.evaluate<number[]>(`(async () => {
    const [table, gaps] = [document.querySelector(".long"), []];
    const frames = ${isTiny ? 10 : 300};
    for (let frame = 0, last = await new Promise(requestAnimationFrame); frame <= frames; frame++) {
      table.scrollTop = (table.scrollHeight * frame) / frames;
      const now = await new Promise(requestAnimationFrame);
      gaps.push(now - last);
      last = now;
    }
    return gaps;
  })()`);
  return (gaps.sort((a, b) => a - b)[Math.floor(gaps.length * 0.95)] ?? Number.NaN) / 1000;
}

/** The seconds of a session's last statement, which must finish. */
async function reasoning(tab: Tab, session: string): Promise<number> {
  await tab.run(readFileSync(session, "utf8"));
  await tab.page.keyboard.press("Control+End");
  const result = tab.page.locator(".cell:not(.stale) .result").last();
  if (/unknown|failed/.test((await result.getAttribute("class")) ?? "")) throw new Error(await result.innerText());
  return Number(await result.getAttribute("data-seconds"));
}

const figures = {
  browser: browser.version(),
  megabytes: statSync(PAGE).size / 1e6,
  ready: await median(noted, noting(".result.no")),
  step: await median(slowestStep),
  stop: await median(stopping),
  frame: await median(scrolling),
  sessions: [] as number[],
};
for (const session of sessions) figures.sessions.push(await median((tab) => reasoning(tab, session)));
console.log(JSON.stringify(figures));
await browser.close();
