/** @import {Question, Update} from "../api/types.js" */
import { segment } from "../charts/range_bar.js";
import { estimate } from "../format/numbers.js";
import { nounOf } from "../format/question.js";
import { h } from "../ui/dom.js";
import { note } from "../ui/parts.js";

const MOST_STATES = 6;

/** @param {Update | undefined} update @param {Question} question */
export function likelyStates(update, question) {
  const states = update?.max?.likelyStates.slice(0, MOST_STATES) ?? [];
  if (states.length === 0) return [note("These come with the answer.")];
  return [
    note(`Estimates, under the ${nounOf(question) === "risk" ? "worst-case" : "highest-value"} timing.`),
    h(
      "ul",
      { class: "bar-list states perishable" },
      states.map(({ description, probability }) =>
        h(
          "li",
          {},
          h("code", {}, description),
          h("span", { class: "share", "aria-hidden": "true" }, segment("fill", 0, probability)),
          h("span", { class: "figure" }, estimate(probability, true)),
        ),
      ),
    ),
  ];
}
