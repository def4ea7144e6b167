// A fit's progress and its result.
/** @import {FitProgress} from "../api/types.js" */
/** @import {Child} from "../ui/dom.js" */
/** @import {FitRun} from "./run.js" */
import { download } from "../analyze/downloads.js";
import { writeMessage } from "../api/json.js";
import { hasConverged, misgivingsOf, unitText } from "../format/fit.js";
import { counted, duration } from "../format/numbers.js";
import { failureTable, noteList, warningBox } from "../log/remarks.js";
import { fill, h, refill } from "../ui/dom.js";
import { button, emptyState, icon, loading, note, warning } from "../ui/parts.js";
import { correlationTable, fitFacts, parameterTable, reportTable } from "./tables.js";

/** @param {FitRun | undefined} run */
function placeholder(run) {
  if (run?.state === "running") return loading("Reading the log and building the model…");
  if (run?.state === "cancelled") return emptyState("Cancelled", "There were no values yet.");
  if (run) return emptyState("No fit", "The message beside the inputs says why.");
  return emptyState(
    "Ready to fit",
    "Choose a log, and draft a model or bring your own. The fit finds the values of its open constants that make " +
      "the log most likely.",
  );
}

/** @param {FitProgress} progress */
function findings({ fit, elapsedSeconds, leftOutCount, remarks }) {
  const effort = `${duration(elapsedSeconds)} and ${counted(fit.evaluations, "evaluation")}`;
  if (fit.state === "FIT_STATE_RUNNING")
    return [h("p", { class: "loading brief" }, icon("updating"), `Still searching after ${effort}…`), ...values(fit)];
  const converged = hasConverged(fit);
  return [
    warning(converged ? "Do not rely on all of this fit." : "Do not rely on these values.", misgivingsOf(fit)),
    leftOutCount > 0 && warning(`The fit leaves out ${counted(leftOutCount, "asset")}.`, ["The causes are below."]),
    warningBox(remarks, "The fit is of the log as it was read. Check that."),
    ...values(fit),
    note(`${converged ? "Converged" : "Stopped"} after ${effort}. These are estimates: nothing here is proved.`),
    noteList(remarks),
  ];
}

/** @param {FitProgress["fit"]} fit */
const values = (fit) => [parameterTable(fit), unitText(fit) && note(unitText(fit)), fitFacts(fit)];

/** @param {FitProgress} progress */
const leftOutTable = ({ leftOut, leftOutCount }) => (leftOutCount > 0 ? failureTable(leftOut, leftOutCount) : []);

/**
 * A card that is there only while it has content.
 * @param {string} title
 * @param {(progress: FitProgress) => Child[]} render
 */
function detailCard(title, render) {
  const element = h("section", { class: "card", "aria-label": title });
  return {
    element,
    /** @param {FitProgress | undefined} progress */
    show(progress) {
      const content = progress ? render(progress) : [];
      element.hidden = content.length === 0;
      fill(element, h("h2", {}, title), content);
    },
  };
}

/** @param {HTMLElement} uses What can be done with a fit. It is shown once one has converged. */
export function fitPanel(uses) {
  /** @type {FitProgress | undefined} */
  let ended;
  const save = () => download("fit.json", "application/json", writeMessage(ended?.fit));
  const json = button([icon("download"), "JSON"], save, { class: "small", "aria-label": "Download the fit as JSON" });
  const header = h("header", {}, h("h2", {}, "Fitted constants"), json);
  const changed = h("p", { class: "warning" }, icon("above"), "Out of date: the inputs have changed since this fit.");
  const body = h("div");
  const details = [
    detailCard("Observed against expected", reportTable),
    detailCard("Correlations", ({ fit }) => correlationTable(fit)),
    detailCard("Left out", leftOutTable),
  ];
  for (const detail of details) detail.show(undefined);
  const element = h(
    "div",
    { class: "fit-results" },
    h("section", { class: "card", "aria-label": "The fit" }, header, changed, body),
    uses,
    details.map((detail) => detail.element),
  );

  /** @param {FitRun | undefined} run @param {boolean} outdated */
  function show(run, outdated) {
    const last = run?.last;
    const final = run?.state === "running" ? undefined : last;
    if (final !== ended) for (const detail of details) detail.show(final);
    ended = final;
    header.hidden = !last;
    json.hidden = !ended;
    uses.hidden = !ended || !hasConverged(ended.fit);
    changed.hidden = !outdated || !last;
    element.classList.toggle("behind", !changed.hidden);
    refill(body, [run?.state, last?.fit, last?.elapsedSeconds], () => (last ? findings(last) : placeholder(run)));
  }

  return { element, show };
}
