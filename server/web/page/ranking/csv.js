// A ranking as a file, with the columns of `whenabouts fleet --csv`.
/** @import {AssetAnswer} from "../api/types.js" */
/** @import {Sides} from "../format/bounds.js" */
/** @import {FleetRun} from "./run.js" */
import { enumWord, toCsv } from "../format/csv.js";
import { DUE_COLUMNS, dueCells } from "../format/due.js";
import { ESTIMATED_COLUMNS, estimatedCells } from "../format/fit.js";
import { messagesOf, warningsOf } from "../log/format.js";

const BOUNDS = ["max_lower", "max_upper", "min_lower", "min_upper"];
const FACTS = ["verdict", "as_of_from", "as_of_to", "stale", "observations", "stop_reason", "failure", "warnings"];

/** @param {Sides} [sides] */
const boundsOf = ({ max, min } = {}) => [max?.lower, max?.upper, min?.lower, min?.upper];

/** @param {AssetAnswer} asset */
function asOfCells({ asOf, asOfText }) {
  const dates = asOfText.split("..");
  return asOfText ? [dates[0], dates.at(-1)] : [asOf?.earliest, asOf?.latest];
}

/** @param {FleetRun} run */
export function rankingCsv({ question, answered, failed, remarks, shortfall }) {
  const { horizons = [] } = question;
  const header = ["asset", ...BOUNDS, ...FACTS, ...horizons.flatMap((time) => BOUNDS.map((name) => `${name}_${time}`))];
  if (question.due) header.push(...DUE_COLUMNS, "overdue");
  const hasEstimate = answered.some(({ estimatedRange }) => estimatedRange);
  if (hasEstimate) header.push(...ESTIMATED_COLUMNS);
  const assets = [...answered, ...failed];
  const rows = assets.map((asset) => [
    asset.name,
    ...boundsOf(asset),
    enumWord(asset.verdict),
    ...asOfCells(asset),
    asset.stale ? "yes" : "",
    asset.observationCount,
    enumWord(asset.stopReason),
    asset.failure?.message,
    messagesOf(warningsOf(asset.remarks)),
    ...horizons.flatMap((_, index) => boundsOf(asset.outlook[index])),
    ...(question.due ? [...dueCells(asset.due, question), asset.overdue ? "yes" : ""] : []),
    ...(hasEstimate ? estimatedCells(asset.estimatedRange) : []),
  ]);
  // The file travels without the page, so a last row without an asset holds what concerns all of them.
  const told = new Set(assets.flatMap((asset) => asset.remarks.map(({ message }) => message)));
  /** @type {Record<string, string>} */
  const whole = { failure: shortfall, warnings: messagesOf(warningsOf(remarks).filter((r) => !told.has(r.message))) };
  if (whole.failure || whole.warnings) rows.push(header.map((name) => whole[name]));
  return toCsv([header, ...rows]);
}
