import assert from "node:assert/strict";
import { test } from "node:test";
import { parseMessage, writeMessage } from "../../../server/web/page/api/json.js";
import { parseFit } from "../../../server/web/page/fit/fit_file.js";
import { firstPropertyFor, openConstantsIn } from "../../../server/web/page/fit/model_names.js";
import {
  correlationsOf,
  estimatedText,
  estimateText,
  intervalText,
  misfitText,
  misgivingsOf,
  valuesOf,
} from "../../../server/web/page/format/fit.js";
import { legendCsv } from "../../../server/web/page/log/format.js";
import { rankingCsv } from "../../../server/web/page/ranking/csv.js";
import { QUESTION, update } from "./fixtures.js";

const fitOf = (parameters, more) => ({ parameters, state: "FIT_STATE_CONVERGED", constants: {}, ...more });
const fileOf = (text) => ({ name: "fit.json", bytes: new TextEncoder().encode(text) });

test("only a converged fit without a doubt has no misgiving", () => {
  assert.deepEqual(misgivingsOf(fitOf([{ name: "a", doubt: "DOUBT_UNSPECIFIED" }, { name: "b" }])), []);
  const doubts = {
    UNDETERMINED: /^Not determined: a\./,
    RUNS_TO_ZERO: /^Runs to 0: a\./,
    RUNS_TO_INFINITY: /^Runs to infinity: a\./,
    AT_LIMIT: /^At the model’s limit: a\./,
    OF_A_LATER_RELEASE: /^In doubt: a\./,
  };
  for (const [doubt, words] of Object.entries(doubts))
    assert.match(misgivingsOf(fitOf([{ name: "a", doubt: `DOUBT_${doubt}` }])).join(), words);
  const states = {
    NOT_CONVERGED: /did not converge/,
    TIME_LIMIT: /time limit/,
    CANCELLED: /cancelled/,
    RUNNING: /did not converge/,
  };
  for (const [state, words] of Object.entries(states))
    assert.match(misgivingsOf(fitOf([], { state: `FIT_STATE_${state}` })).join(), words);
});

test("an estimate has the digits that its error allows, and an interval is rounded outwards", () => {
  assert.equal(estimateText({ estimate: 0.3965596, standardError: 0.01113 }), "0.397");
  assert.equal(estimateText({ estimate: 0.3965596, standardError: 0.0002 }), "0.39656");
  assert.equal(estimateText({ estimate: -1.23456 }), "-1.23");
  assert.equal(intervalText({ lower: 0.37599, upper: 0.41801 }), "0.375 to 0.419");
  assert.equal(estimatedText({ lower: 0, upper: 0.07891 }, true), "0% to 7.9%");
  assert.equal(estimatedText({ lower: 1, upper: 1 }, true), "100%");
  assert.equal(estimatedText({ caveat: "why" }, true), "none can be given");
});

test("correlations come strongest first, without parameters in doubt", () => {
  const parameters = ["a", "doubted", "b", "c"].map((name) => ({ name }));
  const covariance = [
    [4, 0, 1, -3],
    [0, 0, 0, 0],
    [1, 0, 1, 0],
    [-3, 0, 0, 4],
  ].flat();
  assert.deepEqual(correlationsOf(fitOf(parameters, { covariance })), [
    { names: ["a", "c"], correlation: -0.75 },
    { names: ["a", "b"], correlation: 0.5 },
    { names: ["b", "c"], correlation: 0 },
  ]);
  assert.deepEqual(correlationsOf(fitOf(parameters, { covariance: [] })), []);
});

test("a count is marked only if chance hardly explains it", () => {
  assert.equal(misfitText({ observed: 130, expected: 100 }), "");
  assert.equal(misfitText({ observed: 1, expected: 0.01 }), "");
  assert.equal(misfitText({ observed: 131, expected: 100 }), "Far more than expected");
  assert.equal(misfitText({ observed: 0, expected: 10 }), "Far fewer than expected");
});

test("a fit gives all digits of its estimates, and only the constants that a model leaves open", () => {
  const fit = fitOf([{ name: "a", estimate: 0.1 + 0.2 }], { constants: { N: "4", load: "2" } });
  assert.deepEqual(valuesOf(fit, ["a", "load"]), { load: "2", a: "0.30000000000000004" });
});

test("a saved fit reads back, and other files are refused by name", () => {
  const fit = fitOf([{ name: "a", estimate: 2, lower: 0, upper: Infinity }], { logLikelihood: -Infinity });
  assert.deepEqual(parseFit(fileOf(writeMessage(fit))), fit);
  assert.equal(parseMessage('{"aic":"Infinity"}').aic, Infinity);
  assert.throws(() => parseFit(fileOf("a=2")), /fit\.json is no saved fit: it is not JSON/);
  assert.throws(() => parseFit(fileOf(writeMessage({ ...fit, state: "FIT_STATE_CANCELLED" }))), /did not converge/);
  for (const text of [
    "null",
    "[]",
    '{"parameters":[]}',
    '{"parameters":[null]}',
    '{"parameters":[{"name":"a","estimate":{}}]}',
  ])
    assert.throws(() => parseFit(fileOf(text)), /fit\.json is no saved fit: it needs/);
});

test("open constants are found in each format, but not in comments", () => {
  const prism = `// const double old;
    ctmc const double a;const double mäßig ; /* const double gone; */ const double fixed = 1; const int N;
    label "http://x" = true; const double last;`;
  assert.deepEqual(openConstantsIn(prism), ["a", "mäßig", "last"]);
  assert.deepEqual(openConstantsIn('param x;\nparam "y";\ntoplevel "A";\n"A" lambda=x;'), ["x", "y"]);
  const constants = [
    { name: "r", type: "real" },
    { name: "s", type: "real", value: 0 },
    { name: "n", type: "int" },
  ];
  assert.deepEqual(openConstantsIn(JSON.stringify({ constants })), ["r"]);
  assert.deepEqual(openConstantsIn("{ cut short"), []);
});

test("the first question is about the last label", () => {
  assert.equal(firstPropertyFor('label "9" = x=1; label "a//b" = x=2; // label "old" = x=3;'), 'P=? [F<=6 "a//b"]');
  assert.equal(firstPropertyFor(""), 'P=? [F<=6 "failed"]');
});

test("a legend's file has its codes as they are", () => {
  const entries = [{ column: "", value: "-1", observed: '"-1"', action: "" }];
  assert.equal(legendCsv(entries), 'column,value,observed,action\r\n"","-1","""-1""",""\r\n');
});

test("a ranking's file has the estimate in columns of its own, if there is one", () => {
  const csvOf = (more) => {
    const asset = { name: "a", ...update([1, 2, 3, 4]), asOfText: "", remarks: [], ...more };
    return rankingCsv({ question: QUESTION, answered: [asset], failed: [], remarks: [], shortfall: "" });
  };
  assert.doesNotMatch(csvOf({}), /estimated/);
  assert.match(
    csvOf({ estimatedRange: { lower: 0.5, upper: 6, caveat: "why" } }),
    /"estimated_lower","estimated_upper","estimated_caveat"\r\n"a",3,4,1,2,.*,0\.5,6,"why"\r\n$/,
  );
});
