import assert from "node:assert/strict";
import { test } from "node:test";
import { lanesOf } from "../../../server/web/page/charts/lanes.js";
import { contentText, endOf, isEvent } from "../../../server/web/page/format/observation.js";
import { firstRowZone } from "../../../server/web/page/format/question.js";
import { insightRequest } from "../../../server/web/page/monitor/insights.js";
import { flagText } from "../../../server/web/page/ui/flags.js";
import { monitor, QUESTION } from "./fixtures.js";

const lanes = (...windows) => lanesOf(windows.map(([from, to]) => ({ from, to })));

test("only windows that would hide each other get lanes of their own", () => {
  assert.deepEqual(lanes([0, 1], [1, 2], [2, 2], [2, 3]), [0, 0, 0, 0]);
  assert.deepEqual(lanes([1, 2], [3, 4], [0, 9], [5, 5]), [1, 1, 0, 1]);
  assert.deepEqual(lanes([1, 2], [1, 2], [3, 3], [3, 3]), [0, 1, 0, 1]);
  assert.equal(Math.max(...lanes(...Array(60).fill([0, 1]))), 9);
});

test("an action alone shows no observation, and only becomes() is an event", () => {
  assert.equal(contentText({ observed: "true", action: "new" }), "→ new");
  assert.equal(contentText({ observed: "worn", action: "new" }), "worn → new");
  assert.equal(contentText({ observed: "true", action: "" }), "true");
  for (const observed of ["becomes(failed)", "rough; becomes (failed)"]) assert.ok(isEvent({ observed }), observed);
  for (const observed of ["becomes", '"becomes(x)"']) assert.ok(!isEvent({ observed }), observed);
});

test("the evidence ends with the window that closes last", () => {
  assert.equal(endOf([{ window: [{ earliest: 0, latest: 9 }] }, { window: [{ earliest: 1, latest: 2 }] }]), 9);
});

test("a start at the first row is told from a date, also in the server's advice", () => {
  const zones = ["first", "First Europe/Paris", "2026-01-01", "firstly"].map((start) => firstRowZone({ start }));
  assert.deepEqual(zones, ["", "Europe/Paris", undefined, undefined]);
  assert.match(flagText("pass --start first", []), /^On this page, --start first is “Each asset’s clock[^”]*”[^“]*$/);
});

test("the outlook is about the same history and start as its monitor", () => {
  const settings = { question: { ...QUESTION, initial: "steady", due: true } };
  const observations = [{ window: [], observed: "true", action: "new" }];
  const { evidence, question } = insightRequest({ monitor: monitor("m", { settings }), observations }, []);
  assert.deepEqual([evidence.observations, question.initial, question.due], [observations, "steady", false]);
});
