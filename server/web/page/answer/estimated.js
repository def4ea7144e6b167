// The range that comes from fitted constants. It is an estimate, so it has a look of its own and no verdict's colour.
/** @import {EstimatedRange} from "../api/types.js" */
import { estimatedText } from "../format/fit.js";
import { h } from "../ui/dom.js";

export const ESTIMATED_ABOUT =
  "An estimate holds the value at the true constants about 95 times in 100, if the model is right. It includes the " +
  "timing. The bounds and any verdict take the fitted constants as exact.";

/** @param {EstimatedRange | undefined} range @param {boolean} percent */
export const estimatedPanel = (range, percent) =>
  range &&
  h(
    "div",
    { class: "estimated", role: "group", "aria-label": "Estimate" },
    h("p", { class: "subject" }, "An estimate, not a bound"),
    h("p", {}, "With the doubt about the fitted constants: ", h("strong", {}, estimatedText(range, percent))),
    range.caveat && h("p", { class: "caveat" }, range.caveat),
    h("small", {}, ESTIMATED_ABOUT),
  );

/**
 * For a row of a table.
 * @param {EstimatedRange | undefined} range
 * @param {boolean} percent
 * @param {string} [caveatPlace] Where the caveat stands in full, if not here.
 */
export const estimatedLine = (range, percent, caveatPlace) =>
  range &&
  h(
    "small",
    { class: "estimated", title: ESTIMATED_ABOUT },
    "95% estimate, not a bound: ",
    h("span", { class: "ends" }, estimatedText(range, percent)),
    range.caveat && h("span", { class: "caveat" }, caveatPlace ? `See the caveat ${caveatPlace}.` : range.caveat),
  );
