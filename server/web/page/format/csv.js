/** @param {string | number | undefined} value */
function cell(value) {
  // The shortest text that gives the same double, so no digit is lost.
  if (typeof value !== "string") return String(value ?? "");
  // A spreadsheet would run such text as a formula.
  const text = /^(\s*[-=+@＝＋－＠]|[\t\r\n])/.test(value) ? `'${value}` : value;
  // Where the spreadsheet splits at semicolons or tabs, a cell could otherwise begin in mid-text.
  return `"${text.replace(/([;\t\r\n]["\s]*)([-=+@])/g, "$1'$2").replaceAll('"', '""')}"`;
}

/**
 * "VERDICT_ABOVE" gives "above".
 * @param {string} name
 */
export const enumWord = (name) => name.replace(/^(METHOD|VERDICT|STOP_REASON)_(UNSPECIFIED)?/, "").toLowerCase();

/**
 * With a byte-order mark, by which Excel knows UTF-8.
 * @param {(string | number | undefined)[][]} rows
 */
export function toCsv(rows) {
  return `\uFEFF${rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("")}`;
}
