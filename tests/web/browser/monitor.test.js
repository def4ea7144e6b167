import assert from "node:assert/strict";
import {
  DELETES_MONITOR,
  eventually,
  fillIn,
  hasFocus,
  lists,
  press,
  region,
  scenario,
  settled,
  shows,
} from "./harness.js";
import { CALENDAR, monitorRoute, PROPERTY, WEARING, wireFile } from "./server.js";

const windows = (page) => region(page, "Observations").locator("td:first-child");

scenario("a monitor shows its answer, timing, outlook and states", DELETES_MONITOR, async ({ server, page, visit }) => {
  const { monitor } = await server.addMonitor("south", WEARING);
  await visit(monitorRoute("south"));
  const answer = region(page, "Answer");
  await shows(answer, /Between 2\.08% and 5\.38%\s+depending on when the inspections happened/);
  await shows(answer, /Spread from timing: at least 3\.2 percentage points\s+Numerical gap: 0\.000/);
  await shows(region(page, "Outlook"), /3 time units[^]*6 time units\s+2\.08% to 5\.38%[^]*24 time units/);
  await shows(region(page, "Most probable states"), new RegExp(monitor.update.max.likelyStates[0].description));
  await lists(
    region(page, "Observations").locator("td:nth-child(3)"),
    ["late", "early", "early"].map((end) => `As ${end} as possible`),
  );
  await shows(region(page, "Observations"), /The time that matters most is that of “worn”, time 5 to 6/);
  assert.equal(await page.locator(".timeline .highest").count(), 3);
  await fillIn(page, { Horizons: "1, 60" });
  await press(page, "Show");
  await lists(page.locator(".outlook li > :first-child"), ["1 time unit", "60 time units"]);

  await server.addMonitor("mean", WEARING, { property: 'T=? [F "failed"]', threshold: 12 });
  await visit(monitorRoute("mean"));
  await shows(region(page, "Observations"), /the value moves by about/);
  assert.doesNotMatch(await answer.innerText(), /%/);
  await server.call("DELETE", monitorRoute("mean"));
  await shows(answer, /No such monitor/);
});

scenario(
  "the outlook of a monitor that follows the present is as of the same moment",
  {},
  async ({ server, page, visit }) => {
    const calendar = { start: new Date(Date.now() - 400 * 86_400_000).toISOString(), timeUnit: "TIME_UNIT_MONTH" };
    await server.addMonitor("south", WEARING, { calendar });
    await visit(monitorRoute("south"));
    await press(page, "Settings");
    await fillIn(page, { "Follow the present every": "3600" });
    await press(page, "Save");
    await shows(region(page, "Answer"), /as of \d+ \w+ \d{4}[^]*Above threshold[^]*Stopped after/);
    const [lower] = /\d+(?=\.|%)/.exec(await page.locator(".answer strong").innerText());
    await shows(region(page, "Outlook"), new RegExp(`6 months\\s+${lower}[.%]`));
    await shows(region(page, "History"), /The settings changed at the dotted line/);
  },
);

scenario(
  "observations are added, corrected and removed, with dates",
  { failingRequests: true },
  async ({ server, page, visit }) => {
    const dialog = page.getByRole("dialog");
    await visit();
    await press(page, "New monitor");
    await shows(dialog.getByLabel("Model", { exact: true }), /pump/);
    await fillIn(dialog, {
      Name: "east",
      Property: PROPERTY,
      Threshold: "5%",
      "Date of time 0": "2026-01-01 Europe/Paris",
    });
    await dialog.getByLabel("Model’s time unit").selectOption("month");
    await press(dialog, "Create");
    await shows(region(page, "Observations"), /No observations yet/);
    const add = async (When, Observed) => {
      await press(page, "Add an observation");
      await shows(dialog, /“2026-01-01 Europe\/Paris”[^]*Labels: /);
      await fillIn(dialog, { When, Observed });
      await press(dialog, "Add");
    };
    await add("2026-04", "ok");
    await lists(windows(page), ["Apr 2026"]);
    await add("2026-06-02..2026-06-06", "wrn");
    await shows(dialog.getByRole("alert"), /wrn/);
    await fillIn(dialog, { Observed: "worn" });
    await press(dialog, "Add");
    await lists(windows(page), ["2–6 Jun 2026", "Apr 2026"]);

    await settled(page, 3);
    await press(page, /^Correct ok/);
    await shows(dialog, /Labels: /);
    assert.equal(await dialog.getByLabel("When").inputValue(), "2026-04");
    await fillIn(dialog, { When: "2026-04-20" });
    await press(dialog, "Save");
    await lists(windows(page), ["2–6 Jun 2026", "20 Apr 2026"]);
    await settled(page, 4);
    await press(page, /^Remove worn/);
    await press(dialog, "Remove");
    await lists(windows(page), ["20 Apr 2026"]);
    await settled(page, 5);
    await page.getByText("List of revisions").click();
    await shows(
      region(page, "History"),
      /Removed “worn”, 2–6 Jun 2026[^]*Corrected what was “ok”, Apr 2026[^]*Created/,
    );
    const { observations } = await server.answered("east");
    assert.deepEqual(
      observations.map(({ windowText }) => windowText),
      ["2026-04-20T00:00:00+02:00..2026-04-21T00:00:00+02:00"],
    );
  },
);

scenario(
  "trying again after a lost answer adds nothing twice",
  { failingRequests: true },
  async ({ server, page, visit }) => {
    await server.addMonitor("east", {});
    await visit(monitorRoute("east"));
    let requests = 0;
    await page.route("**/observations", async (route) => {
      if (++requests > 1) return route.continue();
      await server.call("POST", "monitors/east/observations", route.request().postDataJSON());
      await route.abort();
    });
    await press(page, "Add an observation");
    await shows(page.getByRole("dialog"), /Labels: /);
    await fillIn(page, { When: "3", Observed: "ok" });
    await press(page, "Add");
    await shows(page.getByRole("dialog"), /safe to try again/);
    await press(page, "Add");
    await page.getByRole("dialog").waitFor({ state: "detached" });
    assert.equal((await server.answered("east")).observations.length, 1);
  },
);

scenario("bounds of an earlier revision are marked, and give no verdict", {}, async ({ server, page, visit }) => {
  const { monitor } = await server.addMonitor("east", { "1..2": "ok" });
  // A real server is in this state too briefly to catch.
  const failed = { ...monitor, name: "monitors/west", revision: 2, failure: { message: "out of memory" } };
  const message = { monitors: [{ ...monitor, revision: 2 }, failed], deleted: [], caughtUp: true };
  const body = `data: ${JSON.stringify(message)}\n\nevent: end\ndata: {}\n\n`;
  await page.route(/watch$/, (route) => route.fulfill({ contentType: "text/event-stream", body }));
  await visit();
  await shows(
    page.locator(".fleet tbody tr"),
    /west[^]*No answer[^]*out of memory[^]*Updating[^]*out of date: from revision 1 of 2/,
  );
  await shows(page.locator(".tile.below strong"), /^0$/);
  await visit(monitorRoute("east"));
  await shows(
    region(page, "Answer"),
    /Out of date: these bounds are from revision 1, and the monitor is at revision 2/,
  );
  assert.doesNotMatch(await region(page, "Answer").innerText(), /below/i);
});

scenario("the keyboard alone finds a monitor and corrects it", {}, async ({ server, page, visit }) => {
  await server.addMonitor("north", { "1..2": "ok" });
  await server.addMonitor("south", WEARING);
  const { keyboard } = page;
  async function tabTo(locator) {
    await locator.waitFor();
    for (let presses = 0; !(await locator.evaluate((element) => element === document.activeElement)); presses += 1) {
      assert.ok(presses < 30, `Tab does not reach ${locator}`);
      await keyboard.press("Tab");
    }
  }
  await visit();
  await tabTo(page.getByRole("link", { name: "Skip to the content" }));
  await keyboard.press("Enter");
  await hasFocus(page.locator("h1"));
  await tabTo(page.getByLabel("Search"));
  await keyboard.type("nor");
  await lists(page.locator(".fleet tbody a"), ["north"]);
  await tabTo(page.getByRole("link", { name: "north" }));
  await keyboard.press("Enter");
  const correct = page.getByRole("button", { name: /^Correct ok/ });
  await settled(page, 1);
  await tabTo(correct);
  await keyboard.press("Enter");
  await hasFocus(page.getByLabel("When"));
  await keyboard.press("Control+A");
  await keyboard.type("1..3\n");
  await lists(windows(page), ["time 1 to 3"]);
  await hasFocus(correct);
});

scenario(
  "every view fits a phone, in both themes",
  { viewport: { width: 360, height: 740 }, hasTouch: true, colorScheme: "dark" },
  async ({ server, page, visit }) => {
    const name = "a-long-name-".repeat(12);
    await server.addMonitor(
      name,
      { "2026-01-05..2026-02-20": "ok", "2026-05-01T10:30:00Z": "worn" },
      { calendar: CALENDAR },
    );
    await server.call("POST", "jobs", {
      model: "models/pump",
      evidence: { log: wireFile("pump.csv") },
      question: { property: PROPERTY },
    });
    const fits = async (pattern) => {
      await shows(page.locator("main"), pattern);
      await eventually(async () => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360));
    };
    await visit();
    await fits(/Below threshold[^]*a-long-name/);
    await visit(monitorRoute(name));
    await fits(/24 months/);
    await visit("models");
    await fits(/Succeeded/);
    await visit("analyze");
    await fits(/3 observations from pump\.csv/);
    await fillIn(page, { "Time limit in seconds": "600" });
    await press(page, "Analyze");
    await fits(/within the tolerance/);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const dark = await background();
    await press(page, "Dark theme");
    await page.reload();
    assert.notEqual(await background(), dark);
  },
);
