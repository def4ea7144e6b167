// Reading a log in Analyze, and ranking its assets.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { downloaded, eventually, fillIn, lists, press, region, scenario, shows, textFile, upload } from "./harness.js";
import {
  addOpenPump,
  cutStream,
  describeExport,
  EXPORT,
  nameColumns,
  OPEN_PUMP,
  openFormat,
  REPAIRED,
} from "./logs.js";
import { examplePath, PROPERTY, wireFile } from "./server.js";

const FAILING = { failingRequests: true };
const ranked = (page) => page.locator(".ranking td:first-child strong");

async function start({ page, visit }, log) {
  await visit("analyze");
  await shows(region(page, "The evidence"), /3 observations from pump\.csv/);
  await fillIn(page, { "Time limit in seconds": "600" });
  await upload(page, "Upload a log", log);
}

async function setCalendar(page, date) {
  await fillIn(page, { "Date of time 0": date });
  await page.getByLabel("Model’s time unit").selectOption("month");
}

scenario("a log is read with its own columns and codes, and shown as understood", FAILING, async (context) => {
  const { page } = context;
  const evidence = region(page, "The evidence");
  await start(context, EXPORT);
  await shows(evidence.getByRole("alert"), /Opened[^]*--column is “Columns” under “How to read the log”/);
  await describeExport(page);
  await shows(evidence, /5 observations of 2 assets from export\.csv/);
  const offered = await page
    .getByLabel("Heading")
    .first()
    .evaluate(({ list }) => [...list.options].map((o) => o.value));
  assert.deepEqual(offered, ["Tag", "Opened", "Closed", "Grade"]);

  await press(page, "Show the log as understood");
  await shows(page.getByRole("dialog"), /Tag: asset[^]*south\s+time 4 to 5\s+worn\s+export\.csv, row 5/);
  await press(page.getByRole("dialog"), "Close");
  await fillIn(page, { Asset: "south" });
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /Between 2\.08% and 5\.38%[^]*read 'Tag' as the asset/);
  await lists(page.locator(".remarks"), []);

  await press(page, "Remove the legend");
  await shows(region(page, "Answer"), /Out of date/);
  await shows(evidence.getByRole("alert"), /'A'[^]*--legend is “Legend”/);
});

scenario("a warning stands beside the bounds until it is heeded, even after an edit", {}, async (context) => {
  const { page } = context;
  const warning = region(page, "Answer").locator(".remarks");
  await start(context, REPAIRED);
  await shows(region(page, "The evidence"), /3 observations from work\.csv/);
  await press(page, "Analyze");
  await shows(warning, /row 3: '<b>replaced' under 'action' may record a repair[^]*--column is “Columns”/);
  await shows(region(page, "Answer"), /Stopped after/);
  assert.match(await downloaded(page, "Download CSV"), /'action' may record a repair/);

  await openFormat(page);
  await nameColumns(page, { ignore: "action" });
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /^Chance[^]*Stopped after/);
  await lists(warning, []);

  await press(page, "Remove this column");
  await shows(region(page, "The evidence"), /'action' may record a repair/);
  await fillIn(page, { "When, row 3": "5..7" });
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /^These bounds hold[^]*'action' may record a repair[^]*Stopped after/);
});

scenario("whole days and fill down change the reading, and problems keep their lines", FAILING, async (context) => {
  const { page } = context;
  const evidence = region(page, "The evidence");
  const rows = ["a,2026-02-03T00:00:00,ok", ",2026-03-03T00:00:00,ok", ",2026-04-03T00:00:00,ok"];
  await start(context, textFile("days.csv", `asset,time,observed\n${rows.join("\n")}\n`));
  await eventually(async () => assert.ok((await evidence.locator(".problem .line").count()) >= 3));
  await setCalendar(page, "2026-01-01");
  await openFormat(page);
  await page.getByLabel("Fill down").check();
  await shows(evidence, /3 observations from days\.csv[^]*--whole-days is “Whole days”/);
  await page.getByLabel("Whole days").check();
  await eventually(async () => assert.equal(await page.getByLabel("When, row 2").inputValue(), "2026-03-03"));
  await lists(evidence.locator(".remarks, .problem"), []);
});

scenario("a sheet that is passed over is warned of, until it is named", {}, async (context) => {
  const { page } = context;
  const evidence = region(page, "The evidence");
  await start(context, fileURLToPath(new URL("two-sheets.xlsx", import.meta.url)));
  await shows(evidence.locator(".remarks"), /sheet '2027'[^]*--sheet is “Sheets”/);
  await openFormat(page);
  await fillIn(page, { Sheets: "2026\n2027" });
  await setCalendar(page, "2026-01-01");
  await shows(evidence, /2 observations from two-sheets\.xlsx/);
  assert.equal(await page.getByLabel("When, row 2").inputValue(), "2027-04-14");
  assert.doesNotMatch(await evidence.innerText(), /is not read/);
});

scenario("open constants come from the log or the field", FAILING, async (context) => {
  const { page, server } = context;
  await addOpenPump(server);
  await start(context, textFile("own.csv", "from,to,observed,ageing\n3,4,ok,0.25\n4,5,worn,0.25\n5,6,worn,0.25\n"));
  await upload(page, "Upload a model", textFile("open.prism", OPEN_PUMP));
  await shows(region(page, "The model"), /open\.prism/);
  await page.getByLabel("Model", { exact: true }).selectOption("open (on the server)");
  await shows(region(page, "The model"), /leaves open: ageing/);
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /Between 2\.08% and 5\.38%/);
  await fillIn(page, { "When, row 3": "5 .. 6" });
  assert.equal(await page.getByLabel("Constants").inputValue(), "ageing=0.25");
  await fillIn(page, { Constants: "ageing=1" });
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /^Chance[^]*Between \d\d\.\d+% and/);
});

scenario("all assets are ranked, with failures apart, and can be downloaded", {}, async (context) => {
  const { page } = context;
  const rows = [
    "fresh,2020-02,ok",
    "<i>typo,soon,ok",
    "=worst,2020-04,ok",
    "=worst,2020-09,wear=7",
    "reborn,2020-03,failed",
    "reborn,2020-05,ok",
    "middle,2020-06,worn",
    "seer,2199-01,true",
  ];
  await start(context, textFile("all.csv", `asset,date,observed\n${rows.join("\n")}\n`));
  await setCalendar(page, "2020-01-01");
  await fillIn(page, { Threshold: "5%" });
  await press(page, "Rank all assets");
  await shows(region(page, "Ranking"), /Answered 4 of 6 assets/);
  await lists(ranked(page), ["seer", "=worst", "middle", "fresh"]);
  await shows(page.locator(".ranking tbody tr").first().locator(".doubt"), /row 9.*future/);
  await shows(page.locator(".ranking tbody tr").nth(1), /Above threshold\s+Sep 2020\s+Stale/);
  await shows(region(page, "Ranking").locator(".remarks"), /--at is “As of”/);
  await shows(region(page, "No answer"), /<i>typo\s+all\.csv, row 3[^]*reborn\s+all\.csv, row 7/);
  const csv = await downloaded(page, "Download the ranking as CSV");
  assert.match(
    csv,
    /^\uFEFF"asset","max_lower".*\r\n"seer".*future.*\r\n"'=worst",0\.\d+,.*"above","2020-09-01T.*"yes",2,/,
  );
  assert.doesNotMatch(csv, /Incomplete/);
  await fillIn(page, { Threshold: "6%" });
  await shows(region(page, "Ranking"), /Out of date/);
});

scenario("a ranking that broke off says so, also in its file", {}, async (context) => {
  const { page } = context;
  await cutStream(page, /fleet:analyze$/, (messages) => ({
    assetCount: 2,
    remarks: [],
    assets: messages.flatMap(({ assets = [] }) => assets).filter(({ name }) => name === "north"),
  }));
  await start(context, examplePath("pump-fleet.csv"));
  await press(page, "Rank all assets");
  await shows(region(page, "Ranking").getByRole("alert"), /Incomplete: the analysis broke off after 1 of 2 assets/);
  await lists(ranked(page), ["north"]);
  assert.match(await downloaded(page, "Download the ranking as CSV"), /Incomplete: the analysis broke off/);
});

scenario("a ranking that is out of time says what would help", {}, async (context) => {
  const { page } = context;
  await start(context, examplePath("pump-fleet.csv"));
  await fillIn(page, { "Time limit in seconds": "1e-9" });
  await press(page, "Rank all assets");
  await shows(region(page, "Ranking"), /north stopped short of the tolerance\. What would help.*--time-limit 10/);
});

scenario("a cancelled ranking stops on the server and says so", {}, async (context) => {
  const { page, server } = context;
  const rows = Array.from({ length: 3000 }, (_, asset) => `p${asset},3,4,ok\np${asset},4,5,worn\n`);
  await start(context, textFile("many.csv", `asset,from,to,observed\n${rows.join("")}`));
  await page.getByLabel("Interval MDP").check();
  await press(page, "Rank all assets");
  await shows(region(page, "Ranking"), /of 3,000 assets so far/);
  await press(page, "Cancel");
  await shows(region(page, "Ranking").getByRole("alert"), /Incomplete: the analysis was cancelled after \S+ of 3,000/);
  await eventually(async () => assert.equal((await server.call("GET", "status")).runningAnalyses, 0));
});

scenario("a job shows the warnings on its log", {}, async ({ server, page, visit }) => {
  const evidence = { log: wireFile(REPAIRED.name, REPAIRED.buffer) };
  await server.call("POST", "jobs", { model: "models/pump", evidence, question: { property: PROPERTY } });
  await visit("models");
  await shows(region(page, "Jobs").locator(".doubt"), /'action' may record a repair/);
});
