import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter } from "node:path";
import { test } from "node:test";
import {
  DELETES_MONITOR,
  eventually,
  fillIn,
  hasFocus,
  lists,
  openPage,
  press,
  region,
  scenario,
  settled,
  shows,
  textFile,
} from "./harness.js";
import { examplePath, lineMatching, monitorRoute, PROGRAMS, PROPERTY, WEARING, wireFile } from "./server.js";

const names = (page) => page.locator(".fleet tbody a");
const row = (page, name) => page.locator(".fleet tbody tr", { hasText: name });

scenario("the fleet is live, worst first and searchable", {}, async ({ server, page, visit }) => {
  await server.addMonitor("fresh", { "1..2": "ok" });
  await server.addMonitor("wearing", WEARING);
  await server.addMonitor("mean time", WEARING, { property: 'T=? [F "failed"]', threshold: undefined });
  await server.addMonitor("never", WEARING, { property: "T=? [F false]", threshold: undefined });
  await visit();
  await lists(names(page), ["wearing", "fresh", "mean time", "never"]);
  await shows(row(page, "wearing"), /Depends on timing\s+2\.08% to 5\.38%\s+threshold 5%\s+worn\s+time 5 to 6/);
  await shows(row(page, "mean time").locator(".range"), /^2\d\.?\d? to 2\d\.?\d?$/);
  await shows(row(page, "never").locator(".range"), /infinity$/);
  const [spread, mark] = await Promise.all(
    [".spread", ".mark"].map((part) => row(page, "wearing").locator(part).boundingBox()),
  );
  assert.ok(spread.x < mark.x && mark.x < spread.x + spread.width, "the bar must straddle the threshold");

  await names(page).nth(1).focus();
  await server.observe("fresh", { "3..4": "worn", "20..21": "worn" });
  await lists(names(page), ["fresh", "wearing", "mean time", "never"]);
  await shows(row(page, "fresh"), /Above threshold/);
  await hasFocus(names(page).first());

  await press(page, /^Depends on timing/);
  await lists(names(page), ["wearing"]);
  await fillIn(page, { Search: "TIME mean" });
  await press(page, "Show all");
  await server.call("DELETE", monitorRoute("never"));
  await lists(names(page), ["fresh", "wearing", "mean time"]);
  await fillIn(page, { Search: "TIME mean" });
  await lists(names(page), ["mean time"]);
});

scenario(
  "an empty server leads to a model and an imported fleet",
  { models: [], failingRequests: true },
  async ({ page, visit }) => {
    const dialog = page.getByRole("dialog");
    await visit();
    await press(page, "1. Add a model");
    await dialog.getByLabel("Model file").setInputFiles(examplePath("pump.prism"));
    await press(dialog, "Add");
    await dialog.waitFor({ state: "detached" });

    await press(page, "2. Import a fleet log");
    await shows(dialog.getByLabel("Model", { exact: true }), /pump/);
    await dialog
      .getByLabel("Log", { exact: true })
      .setInputFiles(textFile("bad.csv", "asset,time,observed\na,soon,ok\n"));
    await fillIn(dialog, { Property: PROPERTY, Threshold: "5" });
    await press(dialog, "Import");
    await shows(dialog.getByRole("alert"), /Write five percent as 5%/);
    await fillIn(dialog, { Threshold: "5%" });
    await press(dialog, "Import");
    await shows(dialog.getByRole("alert"), /bad\.csv, row 2/);
    await dialog.getByLabel("Log", { exact: true }).setInputFiles(examplePath("pump-fleet.csv"));
    await press(dialog, "Import");
    await lists(names(page), ["south", "north"]);
    await shows(row(page, "south"), /2\.08% to 5\.38%\s+threshold 5%/);
  },
);

scenario("markup in names and observations stays text", DELETES_MONITOR, async ({ server, page, visit }) => {
  const name = '<img src=x onerror="alert(1)">/watch?a=%41#&amp;</b>';
  const observed = "wear<broken & wear>0";
  await server.addMonitor(name, { "1..2": observed });
  await visit();
  await lists(names(page), [name]);
  await names(page).click();
  await lists(region(page, "Observations").locator("td code"), [observed]);
  await page.reload();
  await lists(page.locator("h1"), [name]);
  assert.equal(await page.title(), `${name} · Whenabouts`);
  await settled(page, 1);
  await press(page, "Delete");
  await lists(page.locator("dialog strong"), [name]);
  assert.equal(await page.locator("main img, dialog img").count(), 0);
  await press(page.getByRole("dialog"), "Delete");
  await shows(page.locator("main"), /No monitors yet/);
});

function importFleet(server, size) {
  const rows = Array.from({ length: size }, (_, index) => `pump-${index},1,${2 + index / size},ok\n`);
  return server.call("POST", "monitors:import", {
    log: wireFile("fleet.csv", `asset,from,to,observed\n${rows.join("")}`),
    settings: { model: "models/pump", question: { property: PROPERTY, threshold: 0.05, tolerance: 1e-3 } },
  });
}

scenario("rows keep coming when the end of the list never leaves the screen", {}, async ({ server, page, visit }) => {
  await importFleet(server, 350);
  await visit();
  await shows(page.locator(".tile.below strong"), /^350$/);
  // As a held End key does, this scrolls again before the browser has drawn the new rows.
  await page.evaluate(() => {
    const toEnd = () => scrollTo(0, document.body.scrollHeight);
    new MutationObserver(toEnd).observe(document.querySelector(".fleet tbody"), { childList: true });
    toEnd();
  });
  await eventually(async () => assert.equal(await names(page).count(), 350));
});

scenario(
  "a thousand monitors can all be reached, and a change touches one row",
  {},
  async ({ server, page, visit }) => {
    await importFleet(server, 1000);
    await visit();
    await shows(page.locator(".tile.below strong"), /^1,000$/);
    assert.ok((await names(page).count()) < 1000, "rows are made only when they are needed");
    await eventually(async () => {
      await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
      assert.equal(await names(page).count(), 1000);
    });

    await lists(page.getByText("still narrowing"), []);
    await page.evaluate(() => {
      window.touched = new Set();
      new MutationObserver((records) => {
        for (const { target, addedNodes } of records) {
          for (const node of target.tagName === "TBODY" ? addedNodes : [target.closest("tr")])
            window.touched.add(node.querySelector("a").textContent);
        }
      }).observe(document.querySelector(".fleet tbody"), { subtree: true, childList: true });
    });
    await server.observe("pump-500", { "4..5": "worn", "20..21": "worn" });
    await lists(page.locator(".fleet tr.above a"), ["pump-500"]);
    await lists(names(page).first(), ["pump-500"]);
    assert.deepEqual(await page.evaluate(() => [...window.touched]), ["pump-500"]);
    await fillIn(page, { Search: "pump-999" });
    await lists(names(page), ["pump-999"]);
  },
);

test("the demo serves a fleet with every verdict and a history, until it is interrupted", async (t) => {
  const env = { ...process.env, PATH: PROGRAMS + delimiter + process.env.PATH };
  const demo = spawn(examplePath("demo"), { env, stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => demo.kill());
  const [url] = await lineMatching(demo.stdout, /http:\S+/);
  const { page, faults } = await openPage(url);
  await page.goto(url);
  for (const verdict of ["above", "depends", "below"]) await shows(page.locator(`.tile.${verdict} strong`), /^[1-9]$/);
  await names(page).first().click();
  await page.getByRole("img", { name: /bounds of 6 revisions/ }).waitFor();
  await page.context().close();
  assert.deepEqual(faults, []);
  demo.kill("SIGINT");
  assert.deepEqual(await once(demo, "exit"), [0, null]);
  await assert.rejects(fetch(url));

  assert.deepEqual(await once(spawn(examplePath("demo"), ["--exit"], { env, stdio: "ignore" }), "exit"), [0, null]);
});
