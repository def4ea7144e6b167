// The observations' windows along the time axis, with the extreme timings marked.
/** @import {Calendar, Observation} from "../api/types.js" */
/** @import {Drawing} from "./plot.js" */
import { DAY_MS, extentOf, modelTimeText, wallClock, windowText } from "../format/time.js";
import { svg } from "../ui/dom.js";
import { plot, textWidth } from "./plot.js";
import { clamp, linear, roundDates, roundValues } from "./scales.js";

/** @typedef {{observation: Observation, highest?: number, lowest?: number, mattersMost: boolean}} TimelineEntry */

/** @type {Record<string, number>} */
const UNIT_MS = {
  TIME_UNIT_SECOND: 1000,
  TIME_UNIT_MINUTE: 60_000,
  TIME_UNIT_HOUR: 3_600_000,
  TIME_UNIT_DAY: DAY_MS,
  TIME_UNIT_WEEK: 7 * DAY_MS,
  TIME_UNIT_MONTH: (365.2425 / 12) * DAY_MS,
  TIME_UNIT_YEAR: 365.2425 * DAY_MS,
};

/**
 * @param {number} from
 * @param {number} to
 * @param {number} count
 * @param {Observation} anchor Its window is known both as model time and as a date.
 * @param {Calendar | undefined} calendar
 */
function timeTicks(from, to, count, anchor, calendar) {
  const unit = UNIT_MS[calendar?.timeUnit ?? ""];
  const origin = wallClock(anchor.windowText.split(/\.\.| \| /)[0]) - extentOf(anchor).from * unit;
  if (Number.isNaN(origin))
    return roundValues(Math.max(from, 0), to, count).map((value) => ({ value, label: modelTimeText(value) }));
  return roundDates(origin + from * unit, origin + to * unit, count).map(({ value, label }) => ({
    value: (value - origin) / unit,
    label,
  }));
}

/**
 * @param {TimelineEntry[]} entries Oldest first; at least one.
 * @param {Calendar | undefined} calendar
 * @returns {Drawing}
 */
export function timelineDrawing(entries, calendar) {
  const last = entries[entries.length - 1].observation;
  const [first, end] = [extentOf(entries[0].observation).from, extentOf(last).to];
  const margin = (end - first) * 0.04 || 1;
  const [from, to] = [first - margin, end + margin];
  return (width, height) => {
    const ticks = timeTicks(from, to, Math.max(Math.floor(width / 90), 2), last, calendar);
    const { x, axes, bottom } = plot(width, height, { scale: linear(from, to), ticks });
    const [top, low] = [bottom - 66, bottom - 38];
    const centred = (
      /** @type {string} */ text,
      /** @type {number} */ at,
      /** @type {number} */ y,
      /** @type {string} */ kind,
    ) =>
      svg(
        "text",
        { class: kind, x: clamp(at, textWidth(text) / 2, width - textWidth(text) / 2), y, "text-anchor": "middle" },
        text,
      );
    let labelledUpTo = -Infinity;
    return [
      axes,
      ...entries.map(({ observation, highest, lowest, mattersMost }) => {
        const extent = extentOf(observation);
        const middle = x((extent.from + extent.to) / 2);
        const half = textWidth(observation.observed) / 2;
        const fits = observation.observed.length <= 24 && middle - half > labelledUpTo;
        if (fits) labelledUpTo = middle + half + 4;
        return svg(
          "g",
          { class: mattersMost ? "window most" : "window" },
          svg("title", {}, `${observation.observed}, ${windowText(observation)}`),
          observation.window.map(({ earliest, latest }) => {
            const length = Math.max(x(latest) - x(earliest) - 2, 3);
            return svg("rect", {
              x: x((earliest + latest) / 2) - length / 2,
              y: top,
              width: length,
              height: low - top,
              rx: 3,
            });
          }),
          highest !== undefined &&
            svg("path", { class: "highest", d: `M${x(highest)} ${low}V${top - 2}l-5-9h10l-5 9` }),
          lowest !== undefined && svg("circle", { class: "lowest", cx: x(lowest), cy: low + 7, r: 3.5 }),
          fits && centred(observation.observed, middle, low + 28, "observed"),
          mattersMost && centred("matters most", middle, top - 18, "callout"),
        );
      }),
    ];
  };
}
