// Due dates, and monitors that are overdue.
import assert from "node:assert/strict";
import {
  downloaded,
  fillIn,
  hasFocus,
  lists,
  press,
  region,
  scenario,
  settled,
  shows,
  textFile,
  upload,
} from "./harness.js";
import { CALENDAR, monitorRoute, WEARING } from "./server.js";

const UTC = { timezoneId: "UTC" };
const DAY_MS = 86_400_000;
const daysAgo = (days) => new Date(Date.now() - days * DAY_MS).toISOString().slice(0, 10);

const due = (page) => page.getByRole("group", { name: "Due date" });
const names = (page) => page.locator(".fleet tbody a");
const tile = (page, kind) => page.locator(`.tile.${kind} strong`);

scenario("Analyze says when to inspect, or that it is already or never due", {}, async ({ page, visit }) => {
  await visit("analyze");
  await shows(region(page, "The evidence"), /3 observations from pump\.csv/);
  await page.getByLabel("Due date", { exact: true }).check();
  await press(page, "Analyze");
  await shows(page.getByRole("alert"), /A due date needs a threshold/);
  await hasFocus(page.getByLabel("Threshold"));
  async function expect(values, pattern) {
    await fillIn(page, { "Time limit in seconds": "600", ...values });
    await press(page, "Analyze");
    await shows(due(page), pattern);
    await page.getByRole("button", { name: "Analyze" }).waitFor();
  }
  // These two times are from an independent matrix exponential.
  await expect({ Threshold: "20%" }, /^Inspect by time 11\.04[^]*Under every timing\s+between time 12\.25/);
  await expect({ Threshold: "1%" }, /^Already due: inspect now[^]*Under every timing\s+already/);
  await expect({ Threshold: "100%" }, /^Never due[^]*Under some timing\s+never/);
  await page.getByLabel("Example", { exact: true }).selectOption("Pump, repaired: when is it due?");
  await shows(region(page, "The evidence"), /from pump-repaired\.csv/);
  await expect({}, /^Inspect by time 22\.\d+/);
});

scenario("a ranking marks overdue assets, and sorts and saves by due date", UTC, async ({ page, visit }) => {
  const rows = [`recent,${daysAgo(400)},new`, `recent,${daysAgo(1)},`, `forgotten,${daysAgo(730)},new`];
  await visit("analyze");
  await shows(region(page, "The evidence"), /3 observations from pump\.csv/);
  await page.getByLabel("Each asset’s clock starts at its first row").check();
  await page.getByLabel("Model’s time unit").selectOption("month");
  await upload(page, "Upload a log", textFile("log.csv", `asset,date,action\n${rows.join("\n")}\n`));
  await fillIn(page, { Threshold: "30%" });
  await page.getByLabel("Due date", { exact: true }).check();
  await press(page, "Rank all assets");
  const ranking = region(page, "Ranking");
  await shows(ranking, /Answered 2 of 2/);
  await lists(ranking.locator(".badge"), ["Below threshold", "Overdue"]);
  await page.getByLabel("Soonest due").check();
  await lists(ranking.locator("td:first-child strong"), ["forgotten", "recent"]);
  await shows(
    ranking.locator('td[data-label="Inspect by"]'),
    /^Now\s+overdue since[^]*\n\d+ \w+ 20\d\d\n[^]*every timing: by/,
  );
  const [, first, second] = (await downloaded(page, "Download the ranking as CSV")).split("\r\n");
  assert.match(first, /^"forgotten".*(,"20[-\dT:]+Z"){4},"yes"$/);
  assert.match(second, /^"recent".*Z",""$/);
});

scenario("a pump last seen long ago is not green until it is seen again", UTC, async ({ server, page, visit }) => {
  const calendar = { ...CALENDAR, start: daysAgo(900) };
  const { monitor } = await server.addMonitor("forgotten", { [daysAgo(730)]: "ok" }, { calendar });
  assert.equal(monitor.update.verdict, "VERDICT_BELOW");
  await server.addMonitor("wearing", WEARING);
  await server.addMonitor("seen", { [daysAgo(1)]: "ok" }, { calendar });
  await visit();
  await lists(names(page), ["forgotten", "wearing", "seen"]);
  await lists(page.locator(".fleet .badge"), ["Overdue", "Depends on timing", "Below threshold"]);
  await shows(page.locator(".fleet .next"), /^Now\s+overdue since \d+ \w+ \d{4}\s+Now\s+already due\s+\d+ \w+ \d{4}/);
  await lists(tile(page, "overdue"), ["1"]);
  await lists(tile(page, "below"), ["1"]);
  await press(page, /^Overdue/);
  await lists(names(page), ["forgotten"]);

  await names(page).click();
  await shows(due(page), /^Overdue: inspect now\s+Only until \d+ \w+ \d{4} at/);
  assert.equal(await page.locator("main .below").count(), 0);
  await server.observe("forgotten", { [daysAgo(1)]: "ok" });
  await settled(page, 2);
  await shows(region(page, "Answer"), /Below threshold[^]*Inspect by \d+ [A-Z][a-z]+ \d{4} at/);
});

scenario(
  "the clock alone makes a monitor overdue, in the fleet and on its page",
  UTC,
  async ({ server, page, visit }) => {
    const calendar = { ...CALENDAR, start: daysAgo(100) };
    const { monitor } = await server.addMonitor("north", { [daysAgo(1)]: "ok" }, { calendar });
    // Only the date is set: timers run as ever, and the stream stays as it is.
    const setClock = (ms) => page.clock.setFixedTime(Date.parse(monitor.overdueTime) + ms);
    await setClock(-2000);
    await visit();
    await lists(page.locator(".fleet .badge"), ["Below threshold"]);
    await setClock(2000);
    await lists(page.locator(".fleet tr.overdue .badge"), ["Overdue"]);
    await lists(tile(page, "overdue"), ["1"]);
    await lists(tile(page, "below"), ["0"]);

    await setClock(-2000);
    await visit(monitorRoute("north"));
    await shows(due(page), /^Inspect by/);
    await setClock(2000);
    await shows(due(page), /^Overdue: inspect now/);
    assert.equal((await server.answered("north")).monitor.revision, 1);
  },
);

scenario("a monitor stays overdue while a new revision is worked on", UTC, async ({ server, page, visit }) => {
  const { monitor } = await server.addMonitor(
    "east",
    { "2020-03": "ok" },
    { calendar: { ...CALENDAR, start: "2020-01-01" } },
  );
  // A real server is in this state too briefly to catch.
  const message = { monitors: [{ ...monitor, revision: 2 }], deleted: [], caughtUp: true };
  const body = `data: ${JSON.stringify(message)}\n\nevent: end\ndata: {}\n\n`;
  await page.route(/watch$/, (route) => route.fulfill({ contentType: "text/event-stream", body }));
  await visit();
  await shows(page.locator(".fleet tbody tr"), /Overdue[^]*out of date[^]*overdue since \d+ \w+ 202[01]/);
  await visit(monitorRoute("east"));
  await shows(region(page, "Answer"), /Overdue since \d+ \w+ 202[01][^]*Out of date/);
});
