// When to inspect: in full beside an answer, and in brief in a table.
/** @import {Due} from "../api/types.js" */
/** @import {DueContext} from "../format/due.js" */
import { adviceOf, enclosureText, inspectByOf } from "../format/due.js";
import { nounOf } from "../format/question.js";
import { h } from "../ui/dom.js";
import { icon, note } from "../ui/parts.js";

/** @param {Due} due @param {DueContext} context */
export function duePanel(due, context) {
  const { advice, reason } = adviceOf(due, context);
  return h(
    "div",
    { class: `due ${context.lateness ?? ""}`, role: "group", "aria-label": "Due date" },
    h(
      "div",
      {},
      h("p", { class: "advice" }, icon(context.lateness ?? "calendar"), h("strong", {}, advice)),
      h("p", {}, reason),
    ),
    h(
      "div",
      {},
      note(`When the ${nounOf(context.question)} first passes the threshold, if nothing more is observed or done:`),
      h(
        "dl",
        { class: "facts" },
        h("dt", {}, "Under some timing"),
        h("dd", {}, enclosureText(due.some, context)),
        h("dt", {}, "Under every timing"),
        h("dd", {}, enclosureText(due.every, context)),
      ),
    ),
  );
}

/** @param {{entry: string, rider: string}} words @param {boolean} isOverdue */
export const inspectBy = ({ entry, rider }, isOverdue) =>
  h("div", { class: `inspect-by${isOverdue ? " overdue" : ""}` }, h("strong", {}, entry), h("small", {}, rider));

/** @param {Due} due @param {DueContext} context */
export const dueCell = (due, context) => inspectBy(inspectByOf(due, context), context.lateness === "overdue");
