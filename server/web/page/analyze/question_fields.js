/** @import {Question} from "../api/types.js" */
/** @import {Example} from "./examples.js" */
import { horizonsIn } from "../answer/outlook.js";
import { isLikelihood, isProbability } from "../format/question.js";
import { h } from "../ui/dom.js";
import { checkField, field, FieldError, fieldRow, input, numberIn, options, thresholdIn } from "../ui/fields.js";
import { card } from "../ui/parts.js";
import { startFields } from "../ui/start_fields.js";

// Long enough to see both methods' course, short enough to wait for.
const DEFAULT_SECONDS = "10";

export function questionFields() {
  const property = input({ class: "code", placeholder: 'P=? [F<=6 "failed"]' });
  const threshold = input({ placeholder: "none" });
  const timeLimit = input({ value: DEFAULT_SECONDS, placeholder: "60" });
  const tolerance = input({ placeholder: "1e-6" });
  const relativeTolerance = input({ placeholder: "none" });
  const at = input({ placeholder: "the last observation" });
  const horizons = input({ placeholder: "none, or 3, 6, 12" });
  const quantity = h(
    "select",
    {},
    options([
      ["QUANTITY_RISK", "The property’s value"],
      ["QUANTITY_LIKELIHOOD", "The likelihood of the evidence"],
    ]),
  );
  const due = h("input", { type: "checkbox" });
  const start = startFields();
  const problems = h("div");

  return {
    problems,
    start,
    element: card(
      "Question",
      field("Property", property),
      problems,
      fieldRow(field("Threshold", threshold), field("Time limit in seconds", timeLimit)),
      checkField("Due date", due, "When to inspect by: the first time that the threshold may be passed."),
      start.element,
      h(
        "details",
        {},
        h("summary", {}, "More options"),
        field("Quantity", quantity),
        fieldRow(field("As of", at), field("Horizons", horizons)),
        fieldRow(field("Tolerance", tolerance), field("Relative tolerance", relativeTolerance)),
      ),
    ),

    /** @param {Omit<Example, "title" | "model" | "log">} example */
    write(example) {
      for (const control of [tolerance, at, horizons]) control.value = "";
      quantity.selectedIndex = 0;
      property.value = example.property;
      relativeTolerance.value = example.relativeTolerance ?? "";
      threshold.value = example.dueAbove ?? "";
      due.checked = example.dueAbove !== undefined;
      start.write({ calendar: example.calendar });
    },

    /** @returns {Question} */
    read() {
      /** @type {Question} */
      const question = { quantity: quantity.value };
      if (!isLikelihood(question)) question.property = property.value.trim() || undefined;
      if (due.checked && threshold.value.trim() === "")
        throw new FieldError(threshold, "A due date needs a threshold.");
      return {
        ...question,
        threshold: thresholdIn(threshold, isProbability(question)),
        timeLimitSeconds: numberIn(timeLimit, "The time limit"),
        tolerance: numberIn(tolerance, "The tolerance"),
        relativeTolerance: numberIn(relativeTolerance, "The relative tolerance"),
        atText: at.value.trim() || undefined,
        horizons: horizonsIn(horizons),
        estimateInfluence: true,
        due: due.checked,
        ...start.read(),
      };
    },
  };
}
