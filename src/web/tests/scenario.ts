/** A test in a fresh page. It also fails if the page throws, logs an error or makes a request. */

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launch, type Setting, Tab } from "./browser";

export const browser = await launch();
after(() => browser.close());

export function scenario(name: string, play: (tab: Tab) => Promise<void>, setting: Setting = {}): void {
  test(name, async () => {
    const tab = await Tab.open(browser, setting);
    try {
      await play(tab);
      assert.deepEqual(tab.faults, []);
    } finally {
      await tab.page.context().close();
    }
  });
}
