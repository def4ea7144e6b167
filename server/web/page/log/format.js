// A log's format, and what was understood of a log, in words.
/** @import {Column, InspectedLog, LegendEntry, LogFormat, Remark} from "../api/types.js" */
import { counted } from "../format/numbers.js";

/** The roles that a user can give, under the names that `--column` has for them. @type {[string, string][]} */
export const ROLES = [
  ["COLUMN_ROLE_ASSET", "asset"],
  ["COLUMN_ROLE_TIME", "time"],
  ["COLUMN_ROLE_FROM", "from"],
  ["COLUMN_ROLE_TO", "to"],
  ["COLUMN_ROLE_DATE", "date"],
  ["COLUMN_ROLE_TIMEZONE", "timezone"],
  ["COLUMN_ROLE_OBSERVED", "observed"],
  ["COLUMN_ROLE_ACTION", "action"],
  ["COLUMN_ROLE_NEW", "new"],
  ["COLUMN_ROLE_IGNORED", "ignore"],
];

const ROLE_NAMES = new Map([...ROLES, ["COLUMN_ROLE_IGNORED", "ignored"], ["COLUMN_ROLE_CONSTANT", "constant"]]);

/** @param {Column} column */
export const roleText = ({ role }) => ROLE_NAMES.get(role) ?? "not read";

/**
 * Undefined if it says nothing, so that an import falls back on what its monitors remember.
 * @param {LogFormat} format
 */
export function unlessEmpty(format) {
  return Object.values(format).some((part) => (Array.isArray(part) ? part.length > 0 : part)) ? format : undefined;
}

/**
 * A file for `--legend`. Unlike a download for people it has its codes as they are, or "-1" would match no cell.
 * @param {LegendEntry[]} entries
 */
export function legendCsv(entries) {
  const quoted = (/** @type {string} */ text) => `"${text.replaceAll('"', '""')}"`;
  const rows = entries.map(({ column, value, observed, action }) => [column, value, observed, action].map(quoted));
  return [["column", "value", "observed", "action"], ...rows].map((row) => `${row.join(",")}\r\n`).join("");
}

/** @param {Remark[]} remarks */
export const problemsOf = (remarks) => remarks.filter(({ kind }) => kind === "REMARK_KIND_PROBLEM");

/** @param {Remark[]} remarks */
export const notesOf = (remarks) => remarks.filter(({ kind }) => kind === "REMARK_KIND_NOTE");

/**
 * A kind that this page does not know counts too: it must not go unseen.
 * @param {Remark[]} remarks
 */
export const warningsOf = (remarks) =>
  remarks.filter(({ kind }) => kind !== "REMARK_KIND_NOTE" && kind !== "REMARK_KIND_PROBLEM");

/** @param {Remark[]} remarks */
export const messagesOf = (remarks) => remarks.map(({ message }) => message).join("\n");

/**
 * The problems as the text of one error. Empty if there are none.
 * @param {InspectedLog} log
 */
export function problemsText({ remarks, problemCount }) {
  const listed = problemsOf(remarks);
  const more = problemCount - listed.length;
  return messagesOf(listed) + (more > 0 ? `\nand ${counted(more, "more problem")}` : "");
}

/**
 * "5 observations of 2 assets (1 problem)".
 * @param {InspectedLog} log
 */
export function sizeText({ assetCount, observationCount, problemCount }) {
  const assets = assetCount > 1 ? ` of ${counted(assetCount, "asset")}` : "";
  const problems = problemCount > 0 ? ` (${counted(problemCount, "problem")})` : "";
  return counted(observationCount, "observation") + assets + problems;
}

/**
 * As it is typed: "N=4, rate=0.5".
 * @param {Record<string, string>} [constants]
 */
export const constantsText = (constants = {}) =>
  Object.entries(constants)
    .map(([name, value]) => `${name}=${value}`)
    .sort()
    .join(", ");

/** @param {string[]} names Of the constants that a model leaves open. */
export const openConstantsText = (names) =>
  `The model leaves open: ${names.join(", ")}. A value here overrides the log’s column of that name.`;

/** @param {string} name */
export const assetText = (name) => name || "(no name)";
