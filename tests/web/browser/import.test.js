// Monitors from logs: creating, importing, and what they remember.
import assert from "node:assert/strict";
import { fillIn, lists, press, region, scenario, settled, shows, textFile } from "./harness.js";
import { cutStream, describeExport, EXPORT, OPEN_PUMP, REPAIRED } from "./logs.js";
import { examplePath, monitorRoute, PROPERTY } from "./server.js";

const FAILING = { failingRequests: true };
const monitorIds = async (server) => (await server.call("GET", "monitors")).monitors.map(({ name }) => name.slice(9));

async function openWith(page, opener, log, values) {
  const dialog = page.getByRole("dialog");
  await press(page, opener);
  await shows(dialog.getByLabel("Model", { exact: true }), /pump|open/);
  await dialog.getByLabel("Log", { exact: true }).setInputFiles(log);
  await fillIn(dialog, { Property: PROPERTY, ...values });
  return dialog;
}

scenario(
  "a monitor shows its format and constants, and keeps them when its settings are saved",
  { ...FAILING, models: [] },
  async ({ server, page, visit }) => {
    const dialog = page.getByRole("dialog");
    await visit("models");
    await press(page, "Add a model");
    await dialog.getByLabel("Model file").setInputFiles(textFile("open.prism", OPEN_PUMP));
    await dialog.getByLabel("Leave the other constants open").check();
    await press(dialog, "Add");
    await shows(region(page, "Models"), /open: ageing/);

    await visit();
    await openWith(page, "Import a log", EXPORT, { Constants: "ageing=0.25" });
    await describeExport(page);
    await dialog.getByLabel("Fill down").check();
    await shows(dialog, /Read as 5 observations of 2 assets\./);
    await press(dialog, "Import");
    await shows(region(page, "Outcome"), /Imported 2 new monitors and 5 observations[^]*read 'Tag' as the asset/);

    await visit(monitorRoute("south"));
    // The outlook comes only if its own analysis is given the constants too.
    await settled(page, 1);
    await shows(region(page, "Answer"), /Between 2\.08% and 5\.38%/);
    await shows(region(page, "Log format and constants"), /ageing=0\.25[^]*Tag: asset[^]*Fill down[^]*of 2 codes/);
    const before = (await server.answered("south")).monitor.settings;
    assert.equal(before.logFormat.legend.length, 2);
    await press(page, "Settings");
    await fillIn(dialog, { Threshold: "5%" });
    await press(dialog, "Save");
    await settled(page, 2);
    const after = (await server.answered("south")).monitor.settings;
    assert.deepEqual(after, { ...before, question: { ...before.question, threshold: 0.05 } });

    await visit();
    const later = textFile("later.csv", "Tag,Opened,Closed,Grade\nsouth,7,8,B\n");
    await openWith(page, "Import a log", later, { Constants: "ageing=0.25", Threshold: "9%" });
    await press(dialog, "Import");
    await shows(region(page, "Outcome"), /0 new monitors and 1 observation/);
    await shows(region(page, "Outcome").locator(".remarks"), /threshold is ignored for 'south'/);
  },
);

scenario(
  "an import refuses all, or keeps going and lists those it refused",
  FAILING,
  async ({ server, page, visit }) => {
    await visit();
    const log = textFile("mixed.csv", "asset,time,observed\ngood,1,ok\n<b>bad,soon,ok\nworse,later,ok\n");
    const dialog = await openWith(page, "Import a log", log);
    await shows(dialog, /\(2 problems\)/);
    await press(dialog, "Import");
    await shows(dialog.getByRole("alert").locator(".line").nth(1), /^row 4: .later./);
    await shows(region(page, "Outcome"), /Nothing was imported/);
    assert.deepEqual(await monitorIds(server), []);
    await dialog.getByLabel("Keep going").check();
    await press(dialog, "Import");
    await shows(
      region(page, "Outcome"),
      /Imported 1 new monitor[^]*Refused 2 of 3 assets[^]*<b>bad\s+mixed\.csv, row 3/,
    );
    assert.deepEqual(await monitorIds(server), ["good"]);
  },
);

scenario("an import that was cut says how far it came, and can be repeated", {}, async ({ page, visit }) => {
  await cutStream(page, /streamImport$/, (messages) => ({
    assetCount: 2,
    checkedCount: 2,
    remarks: [],
    monitors: messages.flatMap(({ monitors = [] }) => monitors).slice(0, 1),
  }));
  await visit();
  const dialog = await openWith(page, "Import a log", examplePath("pump-fleet.csv"));
  await shows(dialog, /Read as 5 observations/);
  await press(dialog, "Import");
  await shows(region(page, "Outcome"), /Incomplete: the import stopped after at least 1 of 2 assets/);
  await page.unrouteAll();
  await press(dialog, "Import");
  await shows(region(page, "Outcome"), /skipped 5 known rows/);
});

scenario("an import shows its progress, and can be stopped", {}, async ({ server, page, visit }) => {
  const rows = Array.from({ length: 9000 }, (_, asset) => `p${asset},3,ok\n`);
  await visit();
  const dialog = await openWith(page, "Import a log", textFile("many.csv", `asset,time,observed\n${rows.join("")}`));
  await shows(dialog, /Read as 9,000 observations/);
  await press(dialog, "Import");
  await shows(region(page, "Outcome"), /(Checked|Stored) \S+ of 9,000 assets/);
  await dialog.getByRole("button", { name: "Stop" }).press("Enter");
  await shows(region(page, "Outcome"), /Incomplete: the import stopped/);
  await lists(dialog.getByRole("alert"), []);
  assert.equal((await fetch(`${server.url}v1/monitors/p8999`)).status, 404);
});

scenario("a monitor made from a log shows that log's warnings, before and after", {}, async ({ page, visit }) => {
  await visit();
  const dialog = await openWith(page, "New monitor", REPAIRED, { Name: "east" });
  await shows(dialog.locator(".remarks"), /'action' may record a repair/);
  await press(dialog, "Create");
  await settled(page, 1);
  await page.reload();
  await shows(region(page, "Answer"), /'action' may record a repair[^]*Between 2\.08% and 5\.38%/);
});
