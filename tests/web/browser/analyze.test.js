import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { EXAMPLES } from "../../../server/web/page/analyze/examples.js";
import {
  downloaded,
  eventually,
  fillIn,
  gate,
  hasFocus,
  lists,
  press,
  region,
  scenario,
  shows,
  textFile,
  upload,
} from "./harness.js";
import { examplePath, PROPERTY, wireFile } from "./server.js";

// The extremes for examples/pump.csv, from an independent program.
const PUMP_MIN = 0.02087636893066;
const PUMP_MAX = 0.05370899623423;

const methods = (page) => region(page, "How the bounds closed in").locator("tbody td:first-child");
const idle = (page) => page.getByRole("button", { name: "Analyze" }).waitFor();

async function pick(page, example) {
  await page.getByLabel("Example", { exact: true }).selectOption(example.title);
  await shows(region(page, "The evidence"), new RegExp(`\\d observations from ${example.log}`));
}

scenario("both methods share a chart, and the result can be downloaded", {}, async ({ page, visit }) => {
  await visit("analyze");
  await pick(page, EXAMPLES[0]);
  await fillIn(page, { "Time limit in seconds": "600" });
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /Between 2\.08% and 5\.38%\s+depending on when/);
  await idle(page);
  await page.getByLabel("Interval MDP").check();
  await press(page, "Analyze");
  await lists(methods(page), ["Envelope", "Interval MDP"]);
  assert.equal(await page.locator(".convergence .series").count(), 2);
  const ticks = await page.locator(".convergence .axes text[text-anchor=middle]").allTextContents();
  assert.ok(
    ticks.length > 1 && ticks.every((tick) => /^(0\.0*)?10* m?s$/.test(tick)),
    `${ticks} are not powers of ten`,
  );

  const { runs } = JSON.parse(await downloaded(page, "Download JSON"));
  for (const { result } of runs) assert.ok(result.min.lower <= PUMP_MIN && PUMP_MAX <= result.max.upper);
  const { elapsedSeconds, min, max } = runs[0].result;
  const numbers = [elapsedSeconds, min.lower, min.upper, max.lower, max.upper];
  const line = `"envelope","P=? [F<=6 ""failed""]",${numbers},"","converged"`;
  assert.ok((await downloaded(page, "Download CSV")).includes(line));
});

scenario("a cancelled run stops on the server and keeps its bounds", {}, async ({ server, page, visit }) => {
  await visit("analyze");
  await pick(page, EXAMPLES.at(-1));
  await fillIn(page, { "Time limit in seconds": "600" });
  await page.getByLabel("Interval MDP").check();
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /Still narrowing/);
  await press(page, "Cancel");
  await shows(region(page, "Answer"), /Between [\d.]+% and [\d.]+%[^]*may be narrower[^]*because it was cancelled/);
  await eventually(async () => assert.equal((await server.call("GET", "status")).runningAnalyses, 0));
});

scenario("a run that is out of time shows a probability and what would help", {}, async ({ page, visit }) => {
  await visit("analyze");
  await pick(page, EXAMPLES[0]);
  await fillIn(page, { "Time limit in seconds": "1e-9" });
  await press(page, "Analyze");
  await shows(
    region(page, "Answer"),
    /Between 0% and 100%[^]*What would help.*--time-limit is “Time limit in seconds”/,
  );
});

scenario("every example that the paper covers is answered by both methods", {}, async ({ page, visit }) => {
  await visit("analyze");
  await fillIn(page, { "Time limit in seconds": "0.05" });
  for (const example of EXAMPLES.filter(({ dueAbove }) => !dueAbove)) {
    await pick(page, example);
    await press(page, "Compare both");
    await eventually(async () => assert.equal(await page.locator(".results.behind").count(), 0));
    await idle(page);
    await lists(methods(page), ["Envelope", "Interval MDP"]);
    await lists(page.locator(".problem"), []);
  }
});

scenario(
  "uploads fill the table, and errors appear at their line or row",
  { failingRequests: true },
  async ({ page, visit }) => {
    const [model, evidence, answer] = ["The model", "The evidence", "Answer"].map((name) => region(page, name));
    const source = readFileSync(examplePath("pump.prism"), "utf8");
    await visit("analyze");
    await pick(page, EXAMPLES[0]);
    await upload(page, "Upload a model", textFile("my pump.prism", source.replace("0.25 :", "0.25 : :")));
    await shows(model.getByRole("alert"), /my pump\.prism:9:\d+:[^]*9 \| \[age\]/);
    await lists(model.locator("mark"), ["9\n", ":"]);
    await fillIn(model, { "Model text": source });

    await upload(page, "Upload a log", textFile("log.csv", "from,to,observed\n3,4,ok\n4,<b>soon,worn\n"));
    await shows(evidence.getByRole("alert"), /log\.csv, row 3[^]*3 \| 4,<b>soon,worn/);
    await upload(page, "Upload a log", examplePath("pump-fleet.csv"));
    await shows(evidence, /5 observations of 2 assets from pump-fleet\.csv\. Choose an asset/);
    await press(page, "Analyze");
    await shows(evidence.getByRole("alert"), /--asset is “Asset” and whenabouts fleet is “Rank all assets”/);
    await page.getByLabel("Asset", { exact: true }).fill("north");
    await page.keyboard.press("Enter");
    await shows(evidence, /2 observations from pump-fleet/);
    await page.getByLabel("Asset", { exact: true }).fill("nowhere");
    await page.keyboard.press("Enter");
    await shows(evidence.getByRole("alert"), /nowhere/);
    assert.equal(await evidence.locator("tbody input").count(), 0, "the earlier asset's rows must go");
    const asExcelSavesIt = Buffer.from(
      "\uFEFFFrom\tTo\tObserved\r\n3\t4\tok \r\n4\t5\tworn\r\n7,5\t8\tworn\r\n",
      "utf16le",
    );
    await upload(page, "Upload a log", textFile("log.txt", asExcelSavesIt));
    await shows(evidence, /3 observations from log\.txt/);
    assert.equal(await page.getByLabel("When, row 3").inputValue(), "7.5..8");

    await press(page, "Remove row 3");
    await press(page, "Add a row");
    await fillIn(page, { "When, row 3": "5..6", "Observed, row 3": "wrn" });
    await press(page, "Analyze");
    await shows(evidence.locator("tr:nth-child(4)"), /^\s*row 3.*wrn/);
    await hasFocus(page.getByLabel("Observed, row 3"));
    await fillIn(page, { "Observed, row 3": "worn", "When, row 2": "5..4" });
    await press(page, "Analyze");
    await shows(evidence.locator("tr:nth-child(3)"), /^\s*row 2/);
    await hasFocus(page.getByLabel("When, row 2"));
    await fillIn(page, { "When, row 2": "4..5", Property: "P=? [F<=6" });
    await press(page, "Analyze");
    await shows(region(page, "Question").getByRole("alert"), /property/);
    await fillIn(page, { Property: PROPERTY, "Time limit in seconds": "600" });
    await page.keyboard.press("Enter");
    await shows(answer, /Between 2\.08% and 5\.38%/);
    await fillIn(page, { "When, row 3": "5..7" });
    await shows(answer, /Out of date: the inputs have changed/);
  },
);

scenario(
  "models and jobs are listed, and a job can be cancelled",
  { failingRequests: true },
  async ({ server, page, visit }) => {
    await server.addModel("philosophers");
    const question = { property: 'P=? [F<=1 "stuck"]', method: "METHOD_IMDP", timeLimitSeconds: 600 };
    const { job } = await server.call("POST", "jobs", {
      model: "models/philosophers",
      evidence: { log: wireFile("philosophers.csv") },
      question,
    });
    const dialog = page.getByRole("dialog");
    await visit("models");
    await shows(region(page, "Models"), /pump\s+9\s+16\s+[\d.]+ (Ki)?B[^]*worn[^]*wear/);
    await shows(region(page, "Jobs"), /Running[^]*% to /);
    await press(page, "Delete philosophers");
    await press(dialog, "Delete");
    await shows(dialog.getByRole("alert"), /job/);
    await press(dialog, "Close");
    await press(page, /^Cancel job/);
    await press(dialog, "Cancel the job");
    await shows(region(page, "Jobs"), /Cancelled[^]*% to /);
    assert.equal((await server.call("GET", job.name)).job.state, "JOB_STATE_CANCELLED");
    await press(page, "Delete philosophers");
    await press(dialog, "Delete");
    await lists(region(page, "Models").locator("td:first-child"), ["pump"]);
  },
);

scenario("the example that was chosen last is the one that is analyzed", {}, async ({ page, visit }) => {
  const [pump, inventory] = [await gate(page, /pump\.prism$/), await gate(page, /inventory\.prism$/)];
  pump.hold();
  inventory.hold();
  await visit("analyze");
  await press(page, "Analyze");
  await page.getByLabel("Example", { exact: true }).selectOption("Inventory: the smallest case");
  const arrived = page.waitForEvent("requestfinished", (request) => request.url().endsWith("pump.prism"));
  pump.release();
  await arrived;
  inventory.release();
  await shows(region(page, "Answer"), /Chance of “empty”/);
});

scenario("an answer is out of date once its model on the server is replaced", {}, async ({ server, page, visit }) => {
  await visit("analyze");
  await shows(region(page, "The evidence"), /3 observations/);
  await page.getByLabel("Model", { exact: true }).selectOption("pump (on the server)");
  await press(page, "Analyze");
  await shows(region(page, "Answer"), /^Chance[^]*Stopped after/);
  await visit("models");
  await shows(region(page, "Models"), /pump/);
  await server.call("DELETE", "models/pump");
  await server.addModel("pump");
  await visit("analyze");
  await shows(region(page, "Answer"), /Out of date/);
});

scenario(
  "a click counts, though its table is updated while the button is down",
  {},
  async ({ server, page, visit }) => {
    await visit("models");
    await shows(region(page, "Jobs"), /No jobs/);
    await page.getByRole("button", { name: "Delete pump" }).hover();
    await page.mouse.down();
    await server.addModel("tandem");
    const question = { property: 'P=? [F<=1 "network_full"]' };
    await server.call("POST", "jobs", { model: "models/tandem", question });
    await shows(region(page, "Jobs"), /tandem[^]*Succeeded/);
    await page.mouse.up();
    await shows(page.getByRole("dialog"), /Delete this model\?\s+pump/);
    await lists(region(page, "Models").locator("td:first-child"), ["pump", "tandem"]);
  },
);
