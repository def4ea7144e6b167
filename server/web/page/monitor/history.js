// A monitor's revisions, as a chart and as a table.
/** @import {Monitor, Question, Revision} from "../api/types.js" */
import { estimatedLine } from "../answer/estimated.js";
import { list, routeOf } from "../api/http.js";
import { historyDrawing } from "../charts/history.js";
import { chart } from "../charts/plot.js";
import { rangeOf, rangeText } from "../format/bounds.js";
import { counted } from "../format/numbers.js";
import { observationText } from "../format/observation.js";
import { isProbability } from "../format/question.js";
import { dayText, extentOf, localText, modelTimeText, wallClock } from "../format/time.js";
import { h, refill } from "../ui/dom.js";
import { legend, note, table } from "../ui/parts.js";

const MOST_LOADED = 2000;
const MOST_SHOWN = 120;
const MOST_BY_CLOCK = 30;

/** @param {Revision} revision */
function changeText({ cause, lastObservation: last, replacedObservation: old }) {
  const latest = last ? `; the latest is ${observationText(last)}` : "";
  const was = old ? ` ${observationText(old)}` : "";
  /** @type {Record<string, string>} */
  const texts = {
    REVISION_CAUSE_CREATED: `Created${latest}`,
    REVISION_CAUSE_APPENDED: `Added to${latest}`,
    REVISION_CAUSE_IMPORTED: `Imported${latest}`,
    REVISION_CAUSE_CORRECTED: `Corrected what was${was}`,
    REVISION_CAUSE_REMOVED: `Removed${was}`,
    REVISION_CAUSE_SETTINGS: "Settings changed",
    REVISION_CAUSE_CLOCK: "Time passed",
  };
  return texts[cause] ?? "Changed";
}

/**
 * The time that a revision's bounds are about.
 * @param {Revision} revision
 */
function asOfText({ update, lastObservation: last }) {
  if (update?.atDate) return dayText(wallClock(update.atDate));
  if (!last) return "start";
  if (!last.windowText) return `time ${modelTimeText(extentOf(last).to)}`;
  // A window of whole days ends at the midnight after its last.
  return dayText(wallClock(last.windowText.split(/\.\.| \| /).at(-1) ?? "") - Number(last.windowText.includes("..")));
}

/**
 * Thins out what only the clock made, lest it crowd out the inspections.
 * @param {Revision[]} revisions Newest first.
 */
export function worthShowing(revisions) {
  const byClock = (/** @type {Revision} */ revision) => revision.cause === "REVISION_CAUSE_CLOCK";
  const every = Math.ceil(revisions.filter(byClock).length / MOST_BY_CLOCK);
  return revisions
    .filter((each, index) => !byClock(each) || index === 0 || each.revision % every === 0)
    .slice(0, MOST_SHOWN);
}

/**
 * The question that each revision answers. Revisions under the same settings share one object.
 * @param {Revision[]} revisions Newest first.
 * @param {Question} present
 */
function questionsOf(revisions, present) {
  /** @type {Map<Revision, Question>} */
  const questions = new Map();
  let question = present;
  for (const revision of revisions) {
    questions.set(revision, question);
    question = revision.replacedSettings?.question ?? question;
  }
  return questions;
}

/**
 * Asks only for what is new, and for the newest known revision, which may since have got its bounds.
 * @param {Monitor} monitor
 * @param {Revision[]} known Newest first.
 * @param {AbortSignal} signal
 * @returns {Promise<Revision[]>}
 */
export async function loadRevisions(monitor, known, signal) {
  const newest = known[0]?.revision ?? 0;
  const load = (/** @type {number} */ most) =>
    list(`${routeOf(monitor.name)}/revisions`, "revisions", { most, signal });
  const fresh = await load(Math.min(Math.max(monitor.revision - newest, 0) + 10, MOST_LOADED));
  const oldest = fresh.at(-1)?.revision ?? 0;
  if (oldest > Math.max(newest, 1) && fresh.length < MOST_LOADED) return load(MOST_LOADED);
  return [...fresh, ...known.filter(({ revision }) => revision < oldest)].slice(0, MOST_LOADED);
}

export function historyPanel() {
  const drawing = chart("history perishable");
  const key = h("div");
  const rows = h("div", { class: "scrolls", tabindex: 0, role: "group", "aria-label": "Revisions" });

  /** @param {Revision[]} revisions Newest first. @param {Question} question */
  function show(revisions, question) {
    const shown = worthShowing(revisions);
    const questions = questionsOf(revisions, question);
    const askedIn = (/** @type {Revision} */ revision) => questions.get(revision) ?? question;
    const boundsText = (/** @type {Revision} */ each) =>
      each.update ? rangeText(each.update, isProbability(askedIn(each))) : "No final bounds";
    // The revision that changed the settings need not be among these.
    const bounded = shown.filter(({ update }) => update).reverse();
    const points = bounded.map((each, index) => ({
      range: rangeOf(each.update ?? {}),
      label: asOfText(each),
      tooltip: `Revision ${each.revision}: ${boundsText(each)}\n${changeText(each)}`,
      endsSettings: askedIn(each) !== askedIn(bounded[index + 1]),
    }));
    drawing.element.hidden = points.length === 0;
    if (points.length > 0)
      drawing.show(
        `The bounds of ${counted(points.length, "revision")}. The list of revisions has the same.`,
        historyDrawing(points, question),
      );
    const divided = points.some(({ endsSettings }) => endsSettings);
    refill(key, [divided, points.length > 0], () => [
      points.length > 0
        ? legend([
            ["spread", "Spread from timing"],
            ["gap", "Numerical gap"],
          ])
        : note("No revision has its final bounds yet."),
      divided && note("The settings changed at the dotted line, so the bounds before it may answer another question."),
    ]);
    refill(rows, [shown, question], () =>
      table(
        ["Revision", "Made", "Change", "Bounds"],
        shown.map((each) => [
          String(each.revision),
          localText(each.createTime),
          changeText(each),
          [boundsText(each), estimatedLine(each.update?.estimatedRange, isProbability(askedIn(each)))],
        ]),
      ),
    );
  }

  return {
    elements: [
      note("One step for each revision of the evidence."),
      drawing.element,
      key,
      h("details", {}, h("summary", {}, "List of revisions"), rows),
    ],
    show,
  };
}
