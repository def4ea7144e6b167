// How a monitor stands, and which of two stands worse.
/** @import {Monitor, Update} from "../api/types.js" */
/** @import {Lateness} from "./due.js" */
import { isCurrent, isFinal } from "../api/monitor_set.js";
import { isTight, rangeOf } from "./bounds.js";
import { isReached } from "./due.js";
import { isProbability } from "./question.js";

// The worst first.
export const STANDINGS = {
  above: "Above threshold",
  overdue: "Overdue",
  depends: "Depends on timing",
  failed: "No answer",
  perhaps: "Perhaps overdue",
  unsettled: "Unsettled",
  updating: "Updating",
  below: "Below threshold",
  none: "No threshold",
};

/** @typedef {keyof typeof STANDINGS} Standing */

const ORDER = Object.keys(STANDINGS);
const byName = new Intl.Collator("en", { numeric: true });

/** @type {Record<string, Standing>} */
const VERDICTS = {
  VERDICT_ABOVE: "above",
  VERDICT_DEPENDS_ON_TIMING: "depends",
  VERDICT_BELOW: "below",
  VERDICT_UNSPECIFIED: "none",
};

/** @param {Pick<Update, "verdict">} update @returns {Standing} */
export const verdictOf = (update) => VERDICTS[update.verdict] ?? "unsettled";

/**
 * Being safe at some earlier time is not being safe, so lateness replaces all but an alarming verdict.
 * @param {Standing} standing
 * @param {Lateness} lateness
 * @returns {Standing}
 */
export const withLateness = (standing, lateness) =>
  standing === "above" || standing === "depends" ? standing : (lateness ?? standing);

/**
 * Of an analysis or a job. Final bounds count by their lower end, so it may be overdue early, but never late.
 * @param {Update} update
 * @returns {Lateness}
 */
export function latenessOfUpdate(update, now = Date.now()) {
  if (!isReached(update.due?.some.lowerDate, now)) return undefined;
  return isFinal(update) || isReached(update.due?.some.upperDate, now) ? "overdue" : "perhaps";
}

/** @param {Monitor} monitor @returns {Lateness} */
export function latenessOf(monitor, now = Date.now()) {
  if (isReached(monitor.overdueTime, now)) return "overdue";
  return monitor.update && isCurrent(monitor) && !monitor.failure ? latenessOfUpdate(monitor.update, now) : undefined;
}

/**
 * For a monitor that is overdue.
 * @param {Monitor} monitor
 */
export const overdueSince = ({ overdueTime, update }) => overdueTime ?? update?.due?.some.lowerDate ?? "";

/**
 * When the clock alone may change a monitor's lateness.
 * @param {Monitor} monitor
 */
export const deadlinesOf = ({ overdueTime, update }) => [
  overdueTime,
  update?.due?.some.lowerDate,
  update?.due?.some.upperDate,
];

/**
 * An earlier revision's verdict never counts, but its being overdue does.
 * @param {Monitor} monitor
 * @returns {Standing}
 */
export function standingOf(monitor, now = Date.now()) {
  const verdict = monitor.update && isCurrent(monitor) ? verdictOf(monitor.update) : "updating";
  return withLateness(monitor.failure ? "failed" : verdict, latenessOf(monitor, now));
}

/**
 * What must be said beside the monitor's bounds, if anything.
 * @param {Monitor} monitor
 */
export function caveatOf(monitor) {
  if (!monitor.update) return "";
  if (!isCurrent(monitor)) return `out of date: from revision ${monitor.updateRevision} of ${monitor.revision}`;
  if (!isFinal(monitor.update)) return "still narrowing";
  return isTight(monitor.update) ? "" : "the true range may be narrower";
}

/**
 * Larger is worse. Values that are no probabilities compare only by their thresholds.
 * @param {Monitor} monitor
 */
function severityOf({ update, settings: { question } }) {
  if (!update) return Infinity;
  const { upper } = rangeOf(update);
  if (question.threshold === undefined) return isProbability(question) ? upper : -1;
  return upper > 0 ? upper / question.threshold : 0;
}

/** @param {Iterable<Monitor>} monitors */
export function worstFirst(monitors, now = Date.now()) {
  return Array.from(monitors, (monitor) => {
    const standing = standingOf(monitor, now);
    // Their bounds are of another time, so the longest overdue comes first.
    if (standing !== "above" && latenessOf(monitor, now) === "overdue")
      return { monitor, rank: ORDER.indexOf("overdue"), severity: now - Date.parse(overdueSince(monitor)) };
    return { monitor, rank: ORDER.indexOf(standing), severity: severityOf(monitor) };
  })
    .sort((a, b) => a.rank - b.rank || b.severity - a.severity || byName.compare(a.monitor.name, b.monitor.name))
    .map(({ monitor }) => monitor);
}
