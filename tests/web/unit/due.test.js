import assert from "node:assert/strict";
import { test } from "node:test";
import { adviceOf, dueCells, enclosureText, everyText, inspectByOf } from "../../../server/web/page/format/due.js";
import { latenessOf, standingOf, worstFirst } from "../../../server/web/page/format/standing.js";
import { rankingCsv } from "../../../server/web/page/ranking/csv.js";
import { FleetRun } from "../../../server/web/page/ranking/run.js";
import { monitor, QUESTION, update } from "./fixtures.js";

// A date names its zone unless that is the viewer's.
process.env.TZ = "UTC";

const PLAIN = { question: QUESTION, end: 6 };
const DATED = { question: { ...QUESTION, calendar: { start: "first", timeUnit: "TIME_UNIT_MONTH" } }, end: 5120 };
const NEVER = { lower: Infinity, upper: Infinity };
const MARCH = { lower: 5126, upper: 5126.0001, lowerDate: "2027-03-14T06:10:59Z", upperDate: "2027-03-14T06:15:01Z" };
const NOW = Date.parse("2027-06-01T00:00:00Z");
const BOUNDS = [0.01, 0.01, 0.02, 0.02];
const advice = (some, context) => adviceOf({ some }, context).advice;

test("the time to act by is rounded down, and the other end up", () => {
  assert.equal(advice(MARCH, DATED), "Inspect by 14 March 2027 at 06:10");
  assert.equal(enclosureText(MARCH, DATED), "14 Mar 2027, 06:10 to 06:16");
  assert.deepEqual(inspectByOf({ some: MARCH }, DATED), { entry: "14 Mar 2027", rider: "06:10" });
  const newYear = { ...MARCH, upperDate: "2027-12-31T23:59:30+01:00" };
  assert.equal(everyText(newYear, DATED), "by 1 Jan 2028, 00:00 UTC+01:00");
  const time = { lower: 7.999996, upper: 7.999997 };
  assert.equal(advice(time, PLAIN), "Inspect by time 7.9999");
  assert.equal(enclosureText(time, PLAIN), "between time 7.9999 and time 8");
});

test("never and already are said only once they are proved", () => {
  assert.equal(advice(NEVER, PLAIN), "Never due");
  assert.equal(enclosureText({ lower: 40, upper: Infinity }, PLAIN), "not before time 40, and perhaps never");
  assert.equal(advice({ lower: 6, upper: 6 }, PLAIN), "Already due: inspect now");
  assert.equal(advice({ lower: 6, upper: 6.5 }, PLAIN), "Inspect by time 6");
});

test("a wide enclosure is called cautious", () => {
  const wide = { some: { lower: 7, upper: 9 } };
  assert.match(adviceOf(wide, PLAIN).reason, /cautious/);
  assert.equal(inspectByOf(wide, PLAIN).rider, "perhaps later");
  assert.doesNotMatch(adviceOf({ some: MARCH }, DATED).reason, /cautious/);
});

test("with a calendar, no model time is shown or written", () => {
  const far = { lower: 1e6, upper: 2e6 };
  assert.equal(advice(far, DATED), "Inspect by the year 9999");
  assert.deepEqual(dueCells({ some: MARCH, every: far }, DATED.question), [
    MARCH.lowerDate,
    MARCH.upperDate,
    "9999-12-31T00:00:00Z",
    Infinity,
  ]);
  assert.deepEqual(dueCells({ some: far, every: NEVER }, QUESTION), [1e6, 2e6, Infinity, Infinity]);
});

test("the clock alone makes a monitor overdue, and no later state of it hides that", () => {
  const late = monitor("late", { overdueTime: MARCH.lowerDate });
  const moment = Date.parse(MARCH.lowerDate);
  assert.deepEqual([standingOf(late, moment - 1), standingOf(late, moment)], ["below", "overdue"]);
  for (const change of [{ revision: 2 }, { failure: {} }, { update: undefined }])
    assert.equal(standingOf({ ...late, ...change }, NOW), "overdue");
  const above = { ...late, update: update(BOUNDS, { verdict: "VERDICT_ABOVE" }) };
  assert.deepEqual([standingOf(above, NOW), latenessOf(above, NOW)], ["above", "overdue"]);
});

test("a monitor is not safe while its due date may have passed", () => {
  const due = { some: { ...MARCH, upper: Infinity, upperDate: undefined } };
  const stopped = (stopReason) => standingOf(monitor("m", { update: update(BOUNDS, { due, stopReason }) }), NOW);
  assert.equal(stopped("STOP_REASON_UNSPECIFIED"), "perhaps");
  assert.equal(stopped("STOP_REASON_TIME_LIMIT"), "overdue");
});

test("overdue monitors follow those above the threshold, the longest overdue first", () => {
  const judged = (id, verdict) => monitor(id, { update: update([0.01, 0.01, 0.2, 0.2], { verdict }) });
  const fleet = [
    monitor("safe", { overdueTime: "2028-01-01T00:00:00Z" }),
    judged("depends", "VERDICT_DEPENDS_ON_TIMING"),
    monitor("a month", { overdueTime: "2027-05-01T00:00:00Z" }),
    monitor("a year", { overdueTime: "2026-06-01T00:00:00Z" }),
    judged("above", "VERDICT_ABOVE"),
  ];
  assert.deepEqual(
    worstFirst(fleet, NOW).map(({ name }) => name.split("/")[1]),
    ["above", "a year", "a month", "depends", "safe"],
  );
});

test("a ranking sorts by due date, and its file follows", () => {
  const asset = (name, risk, some, overdue) => ({
    ...update([risk, risk, risk, risk]),
    ...{ name, asOfText: "", outlook: [], remarks: [], due: { some, every: NEVER }, overdue },
  });
  const run = new FleetRun({ ...QUESTION, due: true });
  const assets = [asset("never", 0.04, NEVER), asset("soon", 0.01, { lower: 7, upper: 8 }, true)];
  run.take({ assets, assetCount: 2, remarks: [] });
  assert.equal(run.answered[0].name, "never");
  run.order = "due";
  const [header, first] = rankingCsv(run).split("\r\n");
  assert.match(header, /"warnings","due_some_lower","due_some_upper","due_every_lower","due_every_upper","overdue"$/);
  assert.match(first, /^"soon",.*,7,8,Infinity,Infinity,"yes"$/);
});
