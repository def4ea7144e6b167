// Actions, events, overlapping windows and starts.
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
import { nameColumns, openFormat } from "./logs.js";
import { CALENDAR, monitorRoute, PROPERTY, WEARING } from "./server.js";

const FAILING = { failingRequests: true };
const FIRST_ROW = "Each asset’s clock starts at its first row";
// A new pump fails within six months with a chance of 0.013957...%, by an independent matrix exponential.
const AS_NEW = /0\.013[89]\d*%/;

const column = (page, label) => region(page, "Observations").locator(`td[data-label="${label}"]`);

async function analyzeLog({ page, visit }, text) {
  await visit("analyze");
  await shows(region(page, "The evidence"), /3 observations from pump\.csv/);
  await fillIn(page, { "Time limit in seconds": "600" });
  if (text) await upload(page, "Upload a log", textFile("log.csv", text));
}

scenario("an action in the table counts, and a bad one is blamed", FAILING, async (context) => {
  const { page } = context;
  await analyzeLog(context);
  await press(page, "Add a row");
  await fillIn(page, { "When, row 4": "7..8" });
  await press(page, "Analyze");
  await shows(page.getByRole("alert"), /row 4: it needs a time, and what was observed or done/);
  await fillIn(page, { "Action, row 4": "(wear'=99)" });
  await press(page, "Analyze");
  await shows(region(page, "The evidence").locator("tr:nth-child(5)"), /row 4.*99/);
  await hasFocus(page.getByLabel("Action, row 4"));
  await fillIn(page, { "Action, row 4": "new" });
  await press(page, "Analyze");
  await shows(page.locator(".answer strong"), AS_NEW);
  await lists(column(page, "Action"), ["new", "", "", ""]);
  await lists(column(page, "Observed"), ["", "worn", "worn", "ok"]);
});

scenario("the timeline keeps overlapping windows apart, each with its own witness", {}, async (context) => {
  const { page } = context;
  await analyzeLog(context, "from,to,observed,action\n1,20,,new\n8,9,worn,\n8,10,becomes(failed),\n");
  await shows(region(page, "The evidence"), /3 observations from log\.csv/);
  assert.equal(await page.getByLabel("Action, row 1").inputValue(), "new");
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /Between 0\.013[89]\d*% and 100%[^]*Stopped after/);
  await lists(page.locator(".timeline .action .observed"), ["→ new"]);
  await lists(page.locator(".timeline .event .observed"), ["becomes(failed)"]);
  const drawn = await page.locator(".timeline .window").evaluateAll((windows) =>
    windows.map((each) => {
      const { x, y, width, height } = each.querySelector("rect").getBBox();
      return { x, y, width, height, lowest: each.querySelector(".lowest").cx.baseVal.value };
    }),
  );
  for (const [index, { x, y, width, lowest }] of drawn.entries()) {
    assert.ok(index === 0 || y > drawn[index - 1].y + drawn[index - 1].height, "each has a lane");
    assert.ok(x - 2 <= lowest && lowest <= x + width + 2, "a witness lies in its window");
  }
  assert.ok(drawn[0].lowest >= drawn[2].lowest, "at best, the first row came last");
});

scenario("a likelihood with an event is a density above 1", {}, async (context) => {
  const { page } = context;
  await analyzeLog(context, "time,observed\n0.1,becomes(down)\n");
  const model = "ctmc\nmodule m\n down : bool;\n [] !down -> 10 : (down'=true);\nendmodule\n";
  await upload(page, "Upload a model", textFile("fuse.prism", model));
  await shows(region(page, "The evidence"), /1 observation from log\.csv/);
  await page.getByText("More options").click();
  await page.getByLabel("Quantity").selectOption("The likelihood of the evidence");
  await press(page, "Analyze");
  // 10 / e.
  await shows(region(page, "Answer"), /a density[^]*3\.6787 and 3\.6788/);
});

scenario("the initial state is chosen, and the witness tells its own", {}, async (context) => {
  const { page } = context;
  const initial = page.getByLabel("Initial state");
  await analyzeLog(context, "time,observed\n0,worn\n");
  await initial.selectOption("Any state");
  await press(page, "Analyze");
  await shows(
    region(page, "Observations"),
    /highest risk found starts in \(?wear=7\)?\. The lowest starts in \(?wear=3/,
  );
  await shows(region(page, "Answer"), /depending on the start/);
  await initial.selectOption("An expression…");
  await press(page, "Analyze");
  await hasFocus(page.getByLabel("Initial weights"));
  await fillIn(page, { "Initial weights": "wear=5" });
  await press(page, "Analyze");
  await shows(region(page, "Most probable states"), /wear=5\)?\s+100%/);
  assert.doesNotMatch(await region(page, "Observations").innerText(), /starts in/);
});

scenario("a clock that starts at the first row shows only dates", FAILING, async (context) => {
  const { page } = context;
  await analyzeLog(context, "Built,date,observed,Job\n2024,2026-03,ok,\n2024,2026-06,worn,(wear'=1)\n");
  await page.getByLabel(FIRST_ROW).check();
  await page.getByLabel("Model’s time unit").selectOption("month");
  await fillIn(page, { "Time zone": "Europe/Paris", Threshold: "5%" });
  await page.getByLabel("Due date", { exact: true }).check();
  await openFormat(page);
  await nameColumns(page, { new: "Built", action: "Job" });
  await shows(region(page, "The evidence"), /3 observations from log\.csv/);
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /Under some timing\s+.*202\d[^]*Under every timing/);
  await shows(region(page, "Answer"), /Stopped after/);
  await lists(column(page, "Action"), ["(wear'=1)", "", "new"]);
  for (const tick of await page.locator(".timeline .axes text").allTextContents()) assert.match(tick, /^\w+ 202[3-6]$/);
  assert.doesNotMatch(await page.locator(".results").innerText(), /time \d{4}|\b160\d\b/);
  const [{ question, result }] = JSON.parse(await downloaded(page, "Download JSON")).runs;
  assert.equal(question.calendar.start, "first Europe/Paris");
  assert.ok((await downloaded(page, "Download CSV")).includes(`"${result.due.some.lowerDate}"`));
});

scenario("a monitor's action is added, changed and cleared", {}, async ({ server, page, visit }) => {
  const dialog = page.getByRole("dialog");
  const last = async () => {
    const { observed, action } = (await server.answered("south")).observations.at(-1);
    return [observed, action];
  };
  async function correct(name, values, revision) {
    await press(page, name);
    await shows(dialog, /becomes\(failed\)[^]*Labels: /);
    await fillIn(dialog, values);
    await press(dialog, "Save");
    await settled(page, revision);
  }
  await server.addMonitor("south", WEARING);
  await visit(monitorRoute("south"));
  await press(page, "Add an observation");
  await shows(dialog, /Labels: /);
  await fillIn(dialog, { When: "7..8" });
  await press(dialog, "Add");
  await shows(dialog.getByRole("alert"), /what was observed, what was done, or both/);
  await fillIn(dialog, { Action: "new" });
  await press(dialog, "Add");
  await settled(page, 2);
  await shows(page.locator(".answer strong"), AS_NEW);
  await shows(page.locator(".outlook li").nth(1), AS_NEW);

  await correct(/^Correct → new/, { Observed: "worn", Action: "" }, 3);
  assert.deepEqual(await last(), ["worn", ""]);
  await correct(/^Correct worn, time 7/, { Observed: "", Action: "(wear'=wear<2?0:1)" }, 4);
  assert.deepEqual(await last(), ["", "(wear'=wear<2?0:1)"]);
  await visit();
  await shows(page.locator(".fleet .last"), /^→ \(wear'=wear<2\?0:1\)/);
});

scenario("saving the settings keeps a start however it was spelled", {}, async ({ server, page, visit }) => {
  const starts = [
    { calendar: { ...CALENDAR, start: "first Europe/Paris" }, initial: "wear<2", due: true },
    { calendar: CALENDAR, startAtFirst: true, initial: "any", tolerance: 1e-4, horizons: [1, 6] },
  ];
  for (const [index, start] of starts.entries()) {
    const { monitor } = await server.addMonitor(`m${index}`, { "2026-03": "ok", "2026-05": "ok" }, start);
    await visit(monitorRoute(`m${index}`));
    await shows(page.locator(".heading"), new RegExp(`m${index}[^]*starts in .* at its first row`));
    await settled(page, 1);
    await press(page, "Settings");
    assert.ok(await page.getByLabel(FIRST_ROW).isChecked());
    await fillIn(page, { Threshold: "" });
    await press(page, "Save");
    await settled(page, 2);
    const { threshold, ...kept } = monitor.settings.question;
    assert.deepEqual([threshold, kept.property], [0.05, PROPERTY]);
    assert.deepEqual((await server.answered(`m${index}`)).monitor.settings.question, { ...kept, due: false });
  }
});
