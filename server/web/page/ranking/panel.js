// Every asset of a log, the worst first.
/** @import {AssetAnswer, Question} from "../api/types.js" */
/** @import {Scale} from "../charts/scales.js" */
/** @import {Lateness} from "../format/due.js" */
/** @import {FleetRun} from "./run.js" */
import { download } from "../analyze/downloads.js";
import { dueCell } from "../answer/due.js";
import { ESTIMATED_ABOUT, estimatedLine } from "../answer/estimated.js";
import { adviceNote, directionWarning } from "../answer/summary.js";
import { rangeBar, scaleFor } from "../charts/range_bar.js";
import { isTight, rangeOf, rangeText } from "../format/bounds.js";
import { everyText } from "../format/due.js";
import { asTyped, counted, grouped } from "../format/numbers.js";
import { isProbability, nounOf, questionText } from "../format/question.js";
import { verdictOf, withLateness } from "../format/standing.js";
import { windowText } from "../format/time.js";
import { assetText, constantsText } from "../log/format.js";
import { failureTable, noteList, warningBox, warningLines } from "../log/remarks.js";
import { h, refill } from "../ui/dom.js";
import { badge, button, capitalized, choice, icon, note, table } from "../ui/parts.js";
import { rankingCsv } from "./csv.js";

const ROWS_AT_ONCE = 100;

/** @param {AssetAnswer} asset @returns {Lateness} */
const latenessOf = ({ overdue }) => (overdue ? "overdue" : undefined);

/** @param {AssetAnswer} asset @param {Question} question */
function dueParts(asset, question) {
  // With a later time, `asOf` no longer tells when the last window ends.
  const context = { question, end: question.atText ? undefined : asset.asOf?.latest, lateness: latenessOf(asset) };
  if (!asset.due) return [];
  return [dueCell(asset.due, context), h("small", {}, `every timing: ${everyText(asset.due.every, context)}`)];
}

/** @param {AssetAnswer} asset @param {Question} question @param {Scale} scale */
function row(asset, question, scale) {
  const percent = isProbability(question);
  const standing = withLateness(verdictOf(asset), latenessOf(asset));
  return [
    [
      h("strong", {}, assetText(asset.name)),
      h("small", {}, [counted(asset.observationCount, "observation"), constantsText(asset.constants)].join(" ")),
      // Being stale has a marker of its own.
      ...warningLines(asset.remarks.filter(({ topic }) => topic !== "STALE")),
    ],
    h(
      "div",
      { class: `range perishable ${standing}` },
      h("strong", {}, rangeText(asset, percent)),
      rangeBar(rangeOf(asset), scale, question.threshold),
      !isTight(asset) && h("small", { class: "caveat" }, "the true range may be narrower"),
      estimatedLine(asset.estimatedRange, percent, "above the table"),
      asset.outlook.map((point) => h("small", {}, `horizon ${asTyped(point.horizon)}: ${rangeText(point, percent)}`)),
    ),
    ...(question.threshold === undefined ? [] : [badge(standing)]),
    ...(question.due ? [dueParts(asset, question)] : []),
    [
      asset.asOf && windowText({ window: [asset.asOf], windowText: asset.asOfText }),
      asset.stale && h("small", { class: "doubt" }, icon("above"), "Stale: its horizon has passed"),
    ],
  ];
}

/**
 * Most caveats are the same for all assets, so each stands once.
 * @param {AssetAnswer[]} assets
 */
function estimateNotes(assets) {
  const caveats = new Set(assets.flatMap(({ estimatedRange }) => estimatedRange?.caveat ?? []));
  if (caveats.size === 0) return undefined;
  const told = [...caveats].map((caveat) => caveat && h("p", { class: "caveat" }, caveat));
  return h("div", { class: "note log-notes" }, ESTIMATED_ABOUT, told);
}

/** @param {AssetAnswer[]} assets @param {Question} question */
function answerTable(assets, question) {
  const { threshold } = question;
  const percent = isProbability(question);
  const { ceiling, scale } = scaleFor(assets.map(rangeOf), threshold, percent);
  const short = assets.find(({ advice }) => advice);
  const line = threshold === undefined ? "" : `, and the line is the threshold of ${asTyped(threshold, percent)}`;
  return [
    estimateNotes(assets),
    table(
      [
        "Asset",
        capitalized(nounOf(question)),
        ...(threshold === undefined ? [] : ["Verdict"]),
        ...(question.due ? ["Inspect by"] : []),
        "As of",
      ],
      assets.map((asset) => row(asset, question, scale)),
      question.due ? "ranking with-due" : "ranking",
    ),
    note(`The bars run from 0 to about ${asTyped(Number(ceiling.toPrecision(2)), percent)}${line}.`),
    adviceNote(short && `${assetText(short.name)} stopped short of the tolerance. ${short.advice}`),
  ];
}

/** @param {FleetRun} run */
function progress({ state, doneCount, assetCount, answered, failed, shortfall }) {
  if (shortfall) return h("p", { class: "warning", role: "alert" }, icon("above"), shortfall);
  if (state !== "running") {
    const failures = failed.length > 0 ? ` ${grouped(failed.length)} without an answer: see below.` : "";
    return h("p", {}, `Answered ${grouped(answered.length)} of ${counted(assetCount, "asset")}.${failures}`);
  }
  return h(
    "div",
    { class: "run-progress" },
    h("progress", { value: doneCount, max: assetCount || 1, "aria-label": "Assets analyzed" }),
    assetCount > 0 ? `${grouped(doneCount)} of ${counted(assetCount, "asset")} so far…` : "Reading the log…",
  );
}

/**
 * One for each run.
 * @param {FleetRun} run
 */
export function rankingPanel(run) {
  const { question } = run;
  let limit = ROWS_AT_ONCE;
  const [status, warnings, answers, notes] = [h("div"), h("div"), h("div"), h("div")];
  const failures = h("section", { class: "card", "aria-label": "No answer" });
  const changed = h(
    "p",
    { class: "warning" },
    icon("above"),
    "Out of date: the inputs have changed since this answer.",
  );
  const save = () => download(run.shortfall ? "fleet-incomplete.csv" : "fleet.csv", "text/csv", rankingCsv(run));
  const csv = button([icon("download"), "CSV"], save, { class: "small", "aria-label": "Download the ranking as CSV" });
  const extend = () => {
    limit += ROWS_AT_ONCE;
    show(!changed.hidden);
  };
  const more = button("", extend, { class: "link more" });
  const title = h("h2");
  const orders = choice(
    "Order",
    [
      ["risk", "Worst"],
      ["due", "Soonest due"],
    ],
    (order) => {
      run.order = order === "due" ? "due" : "risk";
      show(!changed.hidden);
    },
  );
  const element = h(
    "div",
    { class: "ranking-results" },
    h(
      "section",
      { class: "card", "aria-label": "Ranking" },
      h("header", {}, title, h("div", { class: "actions" }, question.due && orders, csv)),
      changed,
      h("p", { class: "subject" }, questionText(question)),
      status,
      directionWarning(question),
      warnings,
      answers,
      more,
      notes,
    ),
    failures,
  );

  /** @param {boolean} outdated */
  function show(outdated) {
    const { answered, failed, remarks } = run;
    refill(title, run.order, () => `All assets, the ${run.order === "due" ? "soonest due" : "worst"} first`);
    changed.hidden = !outdated;
    element.classList.toggle("behind", outdated);
    csv.hidden = run.state === "running" || run.doneCount === 0;
    more.hidden = answered.length <= limit;
    more.textContent = `Show more (${grouped(answered.length - limit)})`;
    failures.hidden = failed.length === 0;
    refill(status, [run.state, run.doneCount, run.assetCount], () => progress(run));
    refill(warnings, remarks, () => warningBox(remarks, "Check this before you rely on the ranking."));
    refill(notes, remarks, () => noteList(remarks));
    const shown = answered.slice(0, limit);
    refill(
      answers,
      shown.map(({ name }) => name),
      () => shown.length > 0 && answerTable(shown, question),
    );
    refill(failures, failed.length, () => [
      h("h2", {}, `No answer for ${counted(failed.length, "asset")}`),
      ...failureTable(failed),
    ]);
  }

  return { element, show };
}
