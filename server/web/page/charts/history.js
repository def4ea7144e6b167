// The band of a monitor's bounds, revision by revision.
/** @import {Question} from "../api/types.js" */
/** @import {Range} from "../format/bounds.js" */
/** @import {Drawing} from "./plot.js" */
import { isProbability } from "../format/question.js";
import { svg } from "../ui/dom.js";
import { area, line, plot, textWidth, valueAxis } from "./plot.js";
import { scaleFor } from "./range_bar.js";
import { linear } from "./scales.js";

/** @typedef {{range: Range, label: string, tooltip: string, endsSettings: boolean}} HistoryPoint */

/** @param {HistoryPoint[]} points Oldest first. @param {Question} question @returns {Drawing} */
export function historyDrawing(points, question) {
  const percent = isProbability(question);
  const { ceiling } = scaleFor(
    points.map(({ range }) => range),
    question.threshold,
    percent,
  );
  return (width, height) => {
    const widest = Math.max(...points.map(({ label }) => textWidth(label))) + 16;
    const every = Math.ceil((points.length * widest) / Math.max(width - 110, widest));
    const ticks = points
      .map(({ label }, value) => ({ value, label }))
      .filter(({ value }) => (points.length - 1 - value) % every === 0);
    const frame = plot(
      width,
      height,
      { scale: linear(-0.5, points.length - 0.5), ticks },
      valueAxis(0, ceiling, percent),
    );
    const { x, y, top, bottom } = frame;
    const column = x(1) - x(0);
    // Bounds stand until the next revision; a slope between them would claim values that were never computed.
    const steps = (/** @type {(range: Range) => number} */ pick) =>
      points.flatMap(({ range }, index) => [-0.5, 0.5].map((side) => [x(index + side), y(pick(range))]));
    const [upper, lower] = [steps((range) => range.upper), steps((range) => range.lower)];
    return [
      frame.axes,
      frame.clipped(
        svg("path", { class: "gap", d: area(upper, lower) }),
        svg("path", {
          class: "spread",
          d: area(
            steps((range) => range.spread?.[1] ?? 0),
            steps((range) => range.spread?.[0] ?? 0),
          ),
        }),
        svg("path", { class: "edge", d: line(upper) + line(lower) }),
      ),
      question.threshold !== undefined && frame.threshold(question.threshold, percent),
      ...points.flatMap(({ tooltip, endsSettings }, index) => [
        endsSettings && svg("path", { class: "divider", d: `M${x(index + 0.5)} ${top}V${bottom}` }),
        svg(
          "rect",
          { class: "hover", x: x(index - 0.5), y: top, width: column, height: bottom - top },
          svg("title", {}, tooltip),
        ),
      ]),
    ];
  };
}
