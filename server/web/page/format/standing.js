// How a monitor stands, and which of two stands worse.
/** @import {Monitor, Update} from "../api/types.js" */
import { isCurrent, isFinal } from "../api/monitor_set.js";
import { isTight, rangeOf } from "./bounds.js";
import { isProbability } from "./question.js";

// The worst first.
export const STANDINGS = {
  above: "Above threshold",
  depends: "Depends on timing",
  failed: "No answer",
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

/** @param {Update} update @returns {Standing} */
export const verdictOf = (update) => VERDICTS[update.verdict] ?? "unsettled";

/**
 * An earlier revision's verdict never counts.
 * @param {Monitor} monitor
 * @returns {Standing}
 */
export function standingOf(monitor) {
  if (monitor.failure) return "failed";
  return monitor.update && isCurrent(monitor) ? verdictOf(monitor.update) : "updating";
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
export function worstFirst(monitors) {
  return Array.from(monitors, (monitor) => ({
    monitor,
    rank: ORDER.indexOf(standingOf(monitor)),
    severity: severityOf(monitor),
  }))
    .sort((a, b) => a.rank - b.rank || b.severity - a.severity || byName.compare(a.monitor.name, b.monitor.name))
    .map(({ monitor }) => monitor);
}
