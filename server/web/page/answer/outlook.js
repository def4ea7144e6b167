/** @import {OutlookPoint, Question} from "../api/types.js" */
import { rangeBar, scaleFor } from "../charts/range_bar.js";
import { rangeOf, rangeText } from "../format/bounds.js";
import { parseNumber } from "../format/numbers.js";
import { isProbability, spanText } from "../format/question.js";
import { h } from "../ui/dom.js";
import { FieldError } from "../ui/fields.js";

/**
 * The threshold belongs to the property's own horizon, so it is not drawn here.
 * @param {OutlookPoint[]} points
 * @param {Question} question
 */
export function outlook(points, question) {
  const percent = isProbability(question);
  const { scale } = scaleFor(points.map(rangeOf), undefined, percent);
  return h(
    "ul",
    { class: "bar-list outlook perishable" },
    points.map((point) =>
      h(
        "li",
        {},
        h("span", {}, spanText(point.horizon, question.calendar)),
        rangeBar(rangeOf(point), scale, undefined),
        h("span", { class: "figure" }, rangeText(point, percent)),
      ),
    ),
  );
}

/** @param {HTMLInputElement} control */
export function horizonsIn(control) {
  const horizons = control.value
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(parseNumber);
  if (horizons.some(Number.isNaN)) throw new FieldError(control, "Write the horizons as numbers, such as 3, 6, 12.");
  return horizons;
}
