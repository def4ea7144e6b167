// What the editors of the model and of the evidence share.
import { h } from "../ui/dom.js";

/**
 * A line of a file with its number, and the word at the column marked.
 * @param {string | undefined} text
 * @param {number} line
 * @param {number} [column]
 */
export function excerpt(text, line, column) {
  const source = text?.split("\n", line)[line - 1];
  if (source === undefined) return undefined;
  const at = (column ?? 1) - 1;
  const after = source.slice(at, at + 200);
  const word = column ? (/^\w+|^./u.exec(after)?.[0] ?? " ") : "";
  const before = source
    .slice(Math.max(at - 100, 0), at)
    .replace(/\s+/g, " ")
    .trimStart();
  return h("pre", { class: "excerpt" }, `${line} | ${before}`, word && h("mark", {}, word), after.slice(word.length));
}
