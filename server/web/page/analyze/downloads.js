// An analysis as files. Numbers keep all their digits.
/** @import {Run} from "./run.js" */
import { writeMessage } from "../api/json.js";
import { toCsv } from "../format/csv.js";
import { h } from "../ui/dom.js";

/**
 * One row for each update; a method's last row is its result.
 * @param {Run[]} runs
 */
export function resultCsv(runs) {
  const header = [
    "method",
    "property",
    "elapsed_seconds",
    "min_lower",
    "min_upper",
    "max_lower",
    "max_upper",
    "verdict",
    "stop_reason",
    "min_log_lower",
    "min_log_upper",
    "max_log_lower",
    "max_log_upper",
  ];
  const word = (/** @type {string} */ name) =>
    name.replace(/^(METHOD|VERDICT|STOP_REASON)_(UNSPECIFIED)?/, "").toLowerCase();
  return toCsv([
    header,
    ...runs.flatMap(({ method, question, updates }) =>
      updates.map(({ elapsedSeconds, min, max, verdict, stopReason }) => [
        word(method),
        question.property,
        elapsedSeconds,
        min?.lower,
        min?.upper,
        max?.lower,
        max?.upper,
        word(verdict),
        word(stopReason),
        min?.logLower,
        min?.logUpper,
        max?.logLower,
        max?.logUpper,
      ]),
    ),
  ]);
}

/** @param {Run[]} runs */
export function resultJson(runs) {
  return writeMessage({
    runs: runs.map(({ question, observations, last, updates }) => ({ question, observations, result: last, updates })),
  });
}

/** @param {string} name @param {string} type @param {string} text */
export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
