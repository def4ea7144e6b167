// What the page says beside numbers and errors that could be misread.
import assert from "node:assert/strict";
import { eventually, fillIn, press, region, scenario, settled, shows } from "./harness.js";
import { CALENDAR, monitorRoute, PROPERTY, WEARING } from "./server.js";

const MEAN_TIME = 'T=? [F "failed"]';

scenario("a mean time with a threshold says that higher counts as worse", {}, async ({ server, page, visit }) => {
  await server.addMonitor("mean", WEARING, { property: MEAN_TIME, threshold: 60 });
  await server.addMonitor("risk", WEARING);
  await visit();
  await shows(page.locator(".fleet .range"), /threshold 5%\n.*\nthreshold 60\nhigher counts as worse$/);
  await visit(monitorRoute("mean"));
  await shows(region(page, "Answer"), /take higher to be worse[^]*ask for the chance of failing/);
});

scenario("the history keeps each revision to its own question", {}, async ({ server, page, visit }) => {
  await server.addMonitor("south", WEARING);
  const settings = { model: "models/pump", question: { property: MEAN_TIME } };
  await server.call("PUT", monitorRoute("south"), { settings });
  await server.observe("south", { "7..8": "worn" });
  await server.answered("south");
  // As when the observation follows so quickly that the new settings have no bounds of their own.
  const { revisions } = await server.call("GET", `${monitorRoute("south")}/revisions`);
  delete revisions[1].update;
  await page.route(/revisions\?/, (route) => route.fulfill({ json: { revisions, nextPageToken: "" } }));
  await visit(monitorRoute("south"));
  const history = region(page, "History");
  await shows(history, /The settings changed at the dotted line/);
  assert.equal(await history.locator(".divider").count(), 1);
  assert.match(
    (await history.locator("td:last-child").allTextContents()).join("\n"),
    /^[\d.]+ to [\d.]+\nNo final bounds\n2\.08% to 5\.38%$/,
  );
});

scenario(
  "a date in another zone than the viewer's names it",
  { timezoneId: "Asia/Tokyo" },
  async ({ server, page, visit }) => {
    const zones = { "2020-01-01": " UTC", "2020-01-01T00:00-05:00": " UTC-05:00", "2020-01-01 Asia/Tokyo": "" };
    for (const [monitorId, start] of Object.keys(zones).entries()) {
      const question = { property: PROPERTY, calendar: { ...CALENDAR, start } };
      const settings = { model: "models/pump", question, followPeriodSeconds: 3600 };
      await server.call("POST", "monitors", { monitorId: `m${monitorId}`, settings });
    }
    await visit();
    for (const [index, zone] of Object.values(zones).entries())
      await shows(
        page.locator(".fleet tr", { hasText: `m${index}` }).getByText("as of"),
        new RegExp(`, \\d\\d:\\d\\d${zone}$`),
      );
  },
);

scenario(
  "an error that names a flag leads to its field",
  { failingRequests: true },
  async ({ server, page, visit }) => {
    const dialog = page.getByRole("dialog");
    await server.addMonitor("south", {}, { calendar: CALENDAR });
    await visit(monitorRoute("south"));
    await press(page, "Add an observation");
    await fillIn(dialog, { When: "03/04/2026", Observed: "ok" });
    await page.keyboard.press("Enter");
    await shows(dialog.getByRole("alert"), /--date-order is “03\/04 means” in the monitor’s Settings \(dmy is 3 April/);

    await visit("analyze");
    await shows(region(page, "The evidence"), /3 observations/);
    await fillIn(page, { "When, row 3": "2026-03" });
    await page.keyboard.press("Enter");
    await shows(page.getByRole("alert"), /--start is “Date of time 0” and --time-unit is “Model’s time unit”\./);
  },
);

scenario(
  "the outlook comes once a busy server has room",
  { failingRequests: true },
  async ({ server, page, visit }) => {
    await server.addMonitor("south", WEARING);
    const error = { code: "RESOURCE_EXHAUSTED", reason: "BUSY", message: "the queue is full" };
    let busy = true;
    await page.route("**/analyze", (route) =>
      busy ? route.fulfill({ status: 429, json: { error } }) : route.continue(),
    );
    await visit(monitorRoute("south"));
    await shows(region(page, "Outlook"), /the queue is full/);
    busy = false;
    await settled(page, 1);
    await eventually(async () => assert.doesNotMatch(await page.locator("main").innerText(), /the queue is full/));
  },
);
