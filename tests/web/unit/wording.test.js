import assert from "node:assert/strict";
import { test } from "node:test";
import { isAt, placeInModel, rowInLog } from "../../../server/web/page/analyze/places.js";
import { answerOf, gapOf, rangeOf, rangeText, spreadText } from "../../../server/web/page/format/bounds.js";
import { toCsv } from "../../../server/web/page/format/csv.js";
import { defaultHorizons, isProbability, lowerMayBeWorse, nounOf } from "../../../server/web/page/format/question.js";
import { caveatOf, standingOf, worstFirst } from "../../../server/web/page/format/standing.js";
import { windowSource, windowText } from "../../../server/web/page/format/time.js";
import { monitor, QUESTION, update } from "./fixtures.js";

test("the range is rounded outwards and the attained spread down", () => {
  const sides = update([0.020871, 0.020879, 0.053701, 0.053709]);
  assert.equal(rangeText(sides, true), "2.08% to 5.38%");
  assert.equal(spreadText(sides, true), "3.2 percentage points");
  assert.equal(rangeOf(update([0, 0.4, 0.3, 1])).spread, undefined);
  assert.equal(gapOf(update([1, 2, Infinity, Infinity])), 1);
});

test("timing is blamed only once it is known to matter", () => {
  const rider = (...parts) => answerOf(update(...parts), QUESTION).rider;
  assert.match(rider([0.01, 0.01, 0.02, 0.02]), /^depending on/);
  assert.match(rider([0.01, 0.010001, 0.01, 0.010001]), /^whenever the inspections happened$/);
  assert.match(rider([0.01, 0.1, 0.2, 0.3]), /may be narrower/);
  assert.match(rider([1, 1, 2, Infinity]), /may be narrower/);
});

test("one side is not passed off as the range, and a vanishing likelihood shows its logarithm", () => {
  assert.equal(rangeText({ max: { lower: 0.25, upper: 0.5 } }, true), "at its highest 25% to 50%");
  const side = { lower: 0, upper: 5e-324, logLower: -900.06, logUpper: -850.04 };
  assert.equal(rangeText({ min: side, max: side }, false), "exp(-901) to exp(-850)");
});

test("only probabilities are percentages", () => {
  for (const property of ["P=? [F a]", " Pmax = ? [G<=1 a]"]) assert.ok(isProbability({ property }), property);
  for (const property of ["T=? [F a]", "R=? [C<=1]", "P / 2", undefined])
    assert.ok(!isProbability({ property }), property);
  assert.ok(!isProbability({ ...QUESTION, quantity: "QUANTITY_LIKELIHOOD" }));
});

test("mean times and chances of staying are not called risks", () => {
  for (const property of ["T=? [F a]", " Tmin = ? [F a]", "P=? [G<=6 ok]", "P=?[ G ok]"])
    assert.deepEqual([lowerMayBeWorse({ property }), nounOf({ property })], [true, "value"], property);
  for (const property of ["P=? [F<=6 a]", "P=? [Good U b]", "T=3", undefined])
    assert.ok(!lowerMayBeWorse({ property }), property);
});

test("horizons are offered around a plain time bound only", () => {
  assert.deepEqual(defaultHorizons({ property: "P=? [a U<=0.1 b]" }), [0.05, 0.1, 0.15, 0.2, 0.3, 0.4]);
  for (const property of ["T=? [F a]", "P=? [F<=24*7 a]", "P=? [F<=T a]", "P=? [F<=0 a]", 'P=? [F "F<=3"]']) {
    assert.deepEqual(defaultHorizons({ property }), [], property);
  }
});

test("an earlier revision's verdict does not count, and the worst come first", () => {
  const behind = monitor("behind", { revision: 2 });
  assert.equal(standingOf(behind), "updating");
  assert.equal(caveatOf(behind), "out of date: from revision 1 of 2");
  const above = (id, upper) => monitor(id, { update: update([0.1, 0.1, upper, upper], { verdict: "VERDICT_ABOVE" }) });
  const fleet = [
    monitor("p10"),
    monitor("p9"),
    behind,
    monitor("failed", { failure: {} }),
    above("bad", 0.2),
    above("worst", Infinity),
  ];
  assert.deepEqual(
    worstFirst(fleet).map(({ name }) => name.split("/")[1]),
    ["worst", "bad", "failed", "behind", "p9", "p10"],
  );
});

test("windows read as people write them, in the calendar's zone", () => {
  const both = (dates) => [windowText, windowSource].map((write) => write({ windowText: dates }));
  assert.deepEqual(both("2026-03-01T00:00:00+01:00..2026-04-01T00:00:00+02:00"), ["Mar 2026", "2026-03"]);
  assert.deepEqual(both("2026-03-02T00:00:00Z..2026-03-07T00:00:00Z"), ["2–6 Mar 2026", "2026-03-02..2026-03-06"]);
  assert.deepEqual(both("2026-12-31T00:00:00Z..2027-01-01T00:00:00Z"), ["31 Dec 2026", "2026-12-31"]);
  assert.deepEqual(both("2026-03-05T00:00:00-05:00"), ["5 Mar 2026, 00:00", "2026-03-05T00:00:00-05:00"]);
  const window = [
    { earliest: 0.1 + 0.2, latest: 1 },
    { earliest: 2, latest: 2 },
  ];
  assert.equal(windowSource({ window }), "0.30000000000000004..1 | 2");
});

test("CSV keeps every digit and holds no formula", () => {
  assert.equal(
    toCsv([[0.1 + 0.2, -5e-324, Infinity, undefined, 'a "b", c']]),
    '\uFEFF0.30000000000000004,-5e-324,Infinity,,"a ""b"", c"\r\n',
  );
  for (const text of ["=1+1", "+1", "-x", "@a", " =1", "\tx"]) assert.equal(toCsv([[text]]), `\uFEFF"'${text}"\r\n`);
  assert.equal(toCsv([["a;=1"]]), '\uFEFF"a;\'=1"\r\n');
});

test("the place of an error is found, whatever the file is called", () => {
  assert.deepEqual(placeInModel("a (1).prism:12:3: no", "a (1).prism"), { line: 12, column: 3 });
  assert.equal(placeInModel("b.prism:12:3: no", "a.prism"), undefined);
  assert.equal(rowInLog("log.csv, row 14: no", "log.csv"), 14);
  assert.deepEqual([isAt("row 12: no", "row 1"), isAt("row 1: no", "row 1")], [false, true]);
});
