// The answer of an analysis, and how each method got there.
/** @import {Update} from "../api/types.js" */
/** @import {Run} from "./run.js" */
import { outlook } from "../answer/outlook.js";
import { likelyStates } from "../answer/states.js";
import { adviceNote, progressText, summary } from "../answer/summary.js";
import { timingPanel } from "../answer/timing.js";
import { boundsDrawing, gapDrawing } from "../charts/convergence.js";
import { chart } from "../charts/plot.js";
import { differenceText, gapOf, rangeText, stopText, underflows } from "../format/bounds.js";
import { duration } from "../format/numbers.js";
import { isProbability } from "../format/question.js";
import { latenessOfUpdate, verdictOf, withLateness } from "../format/standing.js";
import { noteList, warningBox } from "../log/remarks.js";
import { fill, h, refill } from "../ui/dom.js";
import { button, capitalized, card, emptyState, icon, legend, loading, note, table } from "../ui/parts.js";
import { download, resultCsv, resultJson } from "./downloads.js";
import { METHODS } from "./run.js";

/** @param {Run} run @param {Update} last */
function comparisonRow({ method, question, state }, last) {
  const { label, kind } = METHODS[method];
  const outcomes = { running: "Still narrowing", broken: "Broken off", ended: capitalized(stopText(last.stopReason)) };
  const percent = isProbability(question);
  return [
    h("strong", { class: "with-bar" }, h("span", { class: `swatch ${kind}` }), label),
    rangeText(last, percent, 5),
    underflows(last) ? "–" : differenceText(gapOf(last), percent),
    duration(last.elapsedSeconds),
    outcomes[state],
  ];
}

/** @param {Run | undefined} run @param {string} method */
function answer(run, method) {
  if (run?.last) {
    const progress =
      run.state === "broken" ? "The analysis broke off. These bounds still hold." : progressText(run.last);
    const lateness = latenessOfUpdate(run.last);
    return summary(run.last, run.question, {
      standing: withLateness(verdictOf(run.last), lateness),
      lateness,
      observations: run.observations,
      progress,
      advice: adviceNote(run.last.advice),
    });
  }
  if (run?.state === "running") return loading("Building the model…");
  if (run?.state === "broken") return emptyState("No answer", "The message beside the inputs says why.");
  if (run) return emptyState("Cancelled", "There were no bounds yet.");
  return emptyState(
    "Ready to analyze",
    `${METHODS[method].about} Its bounds hold from the first moment, and close in as you watch.`,
  );
}

export function resultsPanel() {
  /** @type {Run[]} */
  let answered = [];
  const bounds = chart("convergence");
  const gaps = chart("gaps");
  const gapTitle = h("h3");
  const timing = timingPanel();
  const [top, comparison, states, horizons] = [h("div"), h("div"), h("div"), h("div")];
  const [warnings, notes] = [h("div"), h("div")];
  const changed = h(
    "p",
    { class: "warning" },
    icon("above"),
    "Out of date: the inputs have changed since this answer.",
  );
  const course = h(
    "section",
    { class: "card", "aria-label": "How the bounds closed in" },
    h(
      "header",
      {},
      h("h2", {}, "How the bounds closed in"),
      h(
        "div",
        { class: "actions" },
        button([icon("download"), "CSV"], () => download("analysis.csv", "text/csv", resultCsv(answered)), {
          class: "small",
          "aria-label": "Download CSV",
        }),
        button([icon("download"), "JSON"], () => download("analysis.json", "application/json", resultJson(answered)), {
          class: "small",
          "aria-label": "Download JSON",
        }),
      ),
    ),
    note("Against computing time, on a logarithmic scale. The shading is that of the chosen method."),
    bounds.element,
    legend([
      ["spread", "Spread from timing"],
      ["gap", "Numerical gap"],
      ...Object.values(METHODS).map(({ kind, label }) => /** @type {[string, string]} */ ([kind, label])),
    ]),
    gapTitle,
    gaps.element,
    comparison,
  );
  const outlookCard = card("Outlook", horizons);
  const details = [card("Observations", timing.elements), card("Most probable states", states)];
  const element = h(
    "div",
    { class: "results" },
    h("section", { class: "card", "aria-label": "Answer" }, changed, warnings, top, notes),
    course,
    outlookCard,
    details,
  );

  /** @param {Map<string, Run>} runs @param {string} method The one in front. @param {boolean} outdated */
  function show(runs, method, outdated) {
    const run = runs.get(method);
    answered = [...runs.values()].filter(({ last }) => last);
    changed.hidden = !outdated || answered.length === 0;
    element.classList.toggle("behind", !changed.hidden);
    fill(top, answer(run, method));
    const remarks = run?.last ? run.remarks : [];
    refill(warnings, remarks, () => warningBox(remarks, "These bounds hold for the log as it was read. Check that."));
    refill(notes, remarks, () => noteList(remarks));
    course.hidden = answered.length === 0;
    if (answered.length > 0) {
      const series = answered
        .toSorted((a, b) => Number(b === run) - Number(a === run))
        .map((each) => ({ kind: METHODS[each.method].kind, updates: each.updates }));
      const percent = isProbability(answered[0].question);
      fill(gapTitle, `The numerical gap alone${percent ? ", in percentage points" : ""}`);
      bounds.show(
        "The bounds against computing time. The table below has the last ones.",
        boundsDrawing(series, answered[0].question),
      );
      gaps.show("The numerical gap against computing time, both on logarithmic scales.", gapDrawing(series, percent));
      fill(
        comparison,
        table(
          ["Method", "Bounds", "Numerical gap", "Time", "Outcome"],
          answered.map((each) => (each.last ? comparisonRow(each, each.last) : [])),
          "perishable",
        ),
      );
    }
    for (const part of details) part.hidden = !run?.last;
    outlookCard.hidden = !run?.last?.outlook.length;
    if (!run?.last) return;
    timing.show(run.observations, run.question, run.last, run.last);
    fill(states, likelyStates(run.last, run.question));
    if (!outlookCard.hidden) fill(horizons, outlook(run.last.outlook, run.question));
  }

  return { element, show };
}
