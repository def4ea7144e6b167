// How a monitor's log was read: what the monitor remembers, and what was remarked when it was made.
/** @import {Monitor, Remark, Settings} from "../api/types.js" */
import { save, saved } from "../api/saved.js";
import { counted } from "../format/numbers.js";
import { constantsText, roleText } from "../log/format.js";
import { h } from "../ui/dom.js";
import { card, note, table } from "../ui/parts.js";

/** @param {Monitor} monitor */
const keyOf = ({ name, createTime }) => `remarks.${name}.${createTime}`;

/**
 * The server tells them only once, so the tab keeps them.
 * @param {Monitor} monitor
 * @param {Remark[]} remarks
 */
export function keepRemarks(monitor, remarks) {
  if (remarks.length === 0) return;
  kept.set(keyOf(monitor), remarks);
  save(keyOf(monitor), JSON.stringify(remarks), false);
}

/** For a browser that forbids storage. @type {Map<string, Remark[]>} */
const kept = new Map();

/** @param {Monitor} monitor @returns {Remark[]} */
export const remarksOf = (monitor) => kept.get(keyOf(monitor)) ?? JSON.parse(saved(keyOf(monitor)) || "[]");

/**
 * Nothing for a monitor that has neither a format nor constants.
 * @param {Settings} settings
 */
export function readingCard({ logFormat, constants }) {
  const { columns = [], legend = [], wholeDays, fillDown } = logFormat ?? {};
  const facts = [
    ["Constants", constantsText(constants)],
    ["Columns", columns.map((column) => `${column.heading}: ${roleText(column)}`).join(", ")],
    ["Whole days", wholeDays && "A timestamp at midnight stands for that day."],
    ["Fill down", fillDown && "A row without an asset belongs to the one above."],
  ].filter(([, text]) => text);
  if (facts.length + legend.length === 0) return undefined;
  const hasActions = legend.some(({ action }) => action);
  const codes = legend.map(({ column, value, observed, action }) => [
    column || "any",
    h("code", {}, value),
    observed ? h("code", {}, observed) : "nothing was seen",
    ...(hasActions ? [action && h("code", {}, action)] : []),
  ]);
  return card(
    "Log format and constants",
    logFormat && note("The next import is read in the same way, unless it says otherwise."),
    h(
      "dl",
      { class: "facts" },
      facts.flatMap(([term, text]) => [h("dt", {}, String(term)), h("dd", {}, String(text))]),
    ),
    legend.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, `Legend of ${counted(legend.length, "code")}`),
        table(["Column", "Value", "Observed", ...(hasActions ? ["Action"] : [])], codes),
      ),
  );
}
