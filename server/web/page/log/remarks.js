// What the server says about a log: warnings so that they cannot be missed, notes quietly.
/** @import {Failure, Remark} from "../api/types.js" */
import { grouped } from "../format/numbers.js";
import { h } from "../ui/dom.js";
import { flagHint } from "../ui/flags.js";
import { icon, lines, note, table, warning } from "../ui/parts.js";
import { assetText, messagesOf, notesOf, warningsOf } from "./format.js";

const MOST_FAILURES = 200;

/** @param {Remark[]} remarks @param {string} [lead] */
export function warningBox(remarks, lead = "Check how the log was read.") {
  const text = messagesOf(warningsOf(remarks));
  return text !== "" && warning(lead, [text], flagHint(text));
}

/** @param {Remark[]} remarks */
export function noteList(remarks) {
  const text = messagesOf(notesOf(remarks));
  return text !== "" && h("div", { class: "note log-notes" }, lines(text));
}

/**
 * For a row of a table, where a box would be too much.
 * @param {Remark[]} remarks
 */
export const warningLines = (remarks) =>
  warningsOf(remarks).map(({ message }) => h("small", { class: "doubt" }, icon("above"), h("span", {}, message)));

/**
 * The assets that were left out, each with its cause.
 * @param {{name: string, failure?: Failure, remarks?: Remark[]}[]} assets
 * @param {number} [count] Of all, if these are only the first.
 */
export function failureTable(assets, count = assets.length) {
  const shown = assets.slice(0, MOST_FAILURES);
  const rows = shown.map(({ name, failure, remarks = [] }) => {
    const cause = failure?.message ?? "";
    // A cause may end with the warnings already.
    const others = remarks.filter(({ message }) => !cause.includes(message));
    return [h("strong", {}, assetText(name)), [...lines(cause), ...warningLines(others)]];
  });
  return [
    table(["Asset", "Cause"], rows, "failures"),
    count > shown.length && note(`And ${grouped(count - shown.length)} more.`),
    flagHint(shown.map(({ failure }) => failure?.message).join("\n")),
  ];
}
