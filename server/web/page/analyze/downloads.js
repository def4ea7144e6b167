// An analysis as files. Numbers keep all their digits.
/** @import {Run} from "./run.js" */
import { writeMessage } from "../api/json.js";
import { enumWord, toCsv } from "../format/csv.js";
import { DUE_COLUMNS, dueCells } from "../format/due.js";
import { ESTIMATED_COLUMNS, estimatedCells } from "../format/fit.js";
import { messagesOf, warningsOf } from "../log/format.js";
import { h } from "../ui/dom.js";

/**
 * One row for each update; a method's last row is its result.
 * @param {Run[]} runs
 */
export function resultCsv(runs) {
  const hasDue = runs.some(({ question }) => question.due);
  const hasEstimate = runs.some(({ last }) => last?.estimatedRange);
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
    "warnings",
    ...(hasDue ? DUE_COLUMNS : []),
    ...(hasEstimate ? ESTIMATED_COLUMNS : []),
  ];
  return toCsv([
    header,
    ...runs.flatMap(({ method, question, updates, remarks }) =>
      updates.map(({ elapsedSeconds, min, max, verdict, stopReason, due, estimatedRange }) => [
        enumWord(method),
        question.property,
        elapsedSeconds,
        min?.lower,
        min?.upper,
        max?.lower,
        max?.upper,
        enumWord(verdict),
        enumWord(stopReason),
        min?.logLower,
        min?.logUpper,
        max?.logLower,
        max?.logUpper,
        messagesOf(warningsOf(remarks)),
        ...(hasDue ? dueCells(due, question) : []),
        ...(hasEstimate ? estimatedCells(estimatedRange) : []),
      ]),
    ),
  ]);
}

/** @param {Run[]} runs */
export function resultJson(runs) {
  return writeMessage({
    runs: runs.map(({ question, observations, remarks, last, updates }) => ({
      question,
      observations,
      remarks,
      result: last,
      updates,
    })),
  });
}

/** @param {string} name @param {string} type @param {string} text */
export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
