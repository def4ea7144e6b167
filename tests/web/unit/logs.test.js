import assert from "node:assert/strict";
import { test } from "node:test";
import { problemsText, unlessEmpty, warningsOf } from "../../../server/web/page/log/format.js";
import { ImportRun } from "../../../server/web/page/monitor/import_run.js";
import { rankingCsv } from "../../../server/web/page/ranking/csv.js";
import { FleetRun } from "../../../server/web/page/ranking/run.js";
import { flagText } from "../../../server/web/page/ui/flags.js";
import { QUESTION, update } from "./fixtures.js";

const remark = (kind, message) => ({ kind: `REMARK_KIND_${kind}`, topic: "", message });
const asset = (name, more) => ({
  name,
  verdict: "VERDICT_UNSPECIFIED",
  stopReason: "STOP_REASON_UNSPECIFIED",
  asOfText: "",
  observationCount: 1,
  outlook: [],
  remarks: [],
  ...more,
});
const upTo = (name, upper, logUpper) => asset(name, { max: { lower: 0, upper, logUpper } });

function fleetRun(state, assetCount, assets, remarks = []) {
  const run = new FleetRun(QUESTION);
  run.take({ assets, assetCount, remarks });
  return Object.assign(run, { state });
}

test("a format that says nothing is not sent", () => {
  assert.equal(unlessEmpty({ columns: [], sheets: [], legendFile: undefined, wholeDays: false }), undefined);
  assert.deepEqual(unlessEmpty({ columns: [], fillDown: true }), { columns: [], fillDown: true });
});

test("a remark of an unknown kind is a warning, and unlisted problems are counted", () => {
  const remarks = [remark("NOTE", "a"), remark("WARNING", "b"), remark("NEWER", "c"), remark("PROBLEM", "d")];
  assert.deepEqual(warningsOf(remarks), remarks.slice(1, 3));
  assert.equal(problemsText({ remarks, problemCount: 31 }), "d\nand 30 more problems");
  assert.equal(problemsText({ remarks: [], problemCount: 0 }), "");
});

test("only a whole flag leads to a control", () => {
  assert.equal(flagText("the column '--attic' and x--sheet", []), "");
  assert.equal(flagText("pass --sheet NAME", []), "On this page, --sheet is “Sheets” under “How to read the log”.");
});

test("assets are ranked by upper bound, then by its logarithm, then by name", () => {
  const failed = asset("broken", { failure: { message: "no" } });
  const assets = [upTo("tiny", 0, -900), upTo("p10", 0.5), failed, upTo("small", 0, -800), upTo("p9", 0.5)];
  const run = fleetRun("ended", 7, [...assets, upTo("y", Infinity), upTo("x", Infinity)]);
  assert.equal(run.answered.map(({ name }) => name).join(), "x,y,p9,p10,small,tiny");
  assert.deepEqual(run.failed, [failed]);
  assert.equal(run.shortfall, "");
});

test("a ranking is incomplete unless it ended with every asset", () => {
  assert.equal(fleetRun("running", 2, []).shortfall, "");
  assert.match(fleetRun("ended", 2, [upTo("a", 1)]).shortfall, /broke off after 1 of 2 assets/);
  assert.match(fleetRun("cancelled", 0, []).shortfall, /was cancelled before any asset/);
});

test("a ranking's file keeps text as text, and carries what concerns all assets", () => {
  const own = remark("WARNING", "its own");
  const answer = asset("=1+1", { ...update([0.1, 0.2, 0.3, 0.4]), asOf: { earliest: 5, latest: 6 }, remarks: [own] });
  const lines = rankingCsv(fleetRun("cancelled", 2, [answer], [remark("WARNING", "all"), own])).split("\r\n");
  assert.equal(lines[1], `"'=1+1",0.3,0.4,0.1,0.2,"below",5,6,"",1,"converged",,"its own"`);
  assert.match(lines[2], /^,{11}"Incomplete: [^"]*","all"$/);
});

test("an import tells its phase, and counts only stored assets as stored", () => {
  const run = new ImportRun();
  run.take({ monitors: [], remarks: [], assetCount: 4, checkedCount: 2 });
  assert.deepEqual([run.text, run.fraction], ["Checked 2 of 4 assets…", 0.25]);
  run.take({ monitors: [{ name: "a" }, { name: "b", failure: {} }], remarks: [], assetCount: 4, checkedCount: 4 });
  assert.deepEqual([run.text, run.fraction], ["Stored 1 of 4 assets…", 0.75]);
  run.state = "cut";
  assert.match(run.text, /at least 1 of 4 assets/);
});
