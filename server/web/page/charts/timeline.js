// The observations' windows along the time axis, with the extreme timings marked.
/** @import {Calendar, Observation} from "../api/types.js" */
/** @import {Drawing} from "./plot.js" */
/** @import {Scale} from "./scales.js" */
import { contentText, isEvent, observationText } from "../format/observation.js";
import { DAY_MS, extentOf, modelTimeText, wallClock } from "../format/time.js";
import { svg } from "../ui/dom.js";
import { lanesOf } from "./lanes.js";
import { plot, textWidth } from "./plot.js";
import { clamp, linear, roundDates, roundValues } from "./scales.js";

/** @typedef {{observation: Observation, highest?: number, lowest?: number, mattersMost: boolean}} TimelineEntry */

// In pixels. A lane holds a pin, a window and a label.
const [PIN, WINDOW, LABEL, CALLOUT, AXES] = [14, 22, 28, 16, 38];
const LONGEST_LABEL = 24;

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

/** @param {Observation} observation */
function labelOf(observation) {
  const characters = [...contentText(observation)];
  return characters.length > LONGEST_LABEL
    ? `${characters.slice(0, LONGEST_LABEL - 1).join("")}…`
    : characters.join("");
}

/**
 * A diamond for an event and a cross for an action, so that neither rests on colour.
 * @param {Observation} observation
 * @param {number} x
 * @param {number} y
 */
function symbols(observation, x, y) {
  const shift = isEvent(observation) && observation.action ? 7 : 0;
  return [
    isEvent(observation) && svg("path", { class: "symbol event", d: `M${x - shift} ${y - 7}l6 7l-6 7l-6-7z` }),
    observation.action &&
      svg("path", { class: "symbol action", d: `M${x + shift - 2} ${y - 6}h4v4h4v4h-4v4h-4v-4h-4v-4h4z` }),
  ];
}

/**
 * @param {TimelineEntry} entry
 * @param {Scale} x
 * @param {number} top
 */
function windowShapes({ observation, highest, lowest }, x, top) {
  const low = top + WINDOW;
  const [{ earliest: opens, latest: closes }] = observation.window;
  return [
    svg("title", {}, observationText(observation)),
    ...observation.window.map(({ earliest, latest }) => {
      const length = Math.max(x(latest) - x(earliest) - 2, 3);
      return svg("rect", { x: x((earliest + latest) / 2) - length / 2, y: top, width: length, height: WINDOW, rx: 3 });
    }),
    highest !== undefined && svg("path", { class: "highest", d: `M${x(highest)} ${low}V${top - 2}l-5-9h10l-5 9` }),
    lowest !== undefined && svg("circle", { class: "lowest", cx: x(lowest), cy: low + 7, r: 3.5 }),
    ...symbols(observation, x((opens + closes) / 2), top + WINDOW / 2),
  ];
}

/**
 * @param {TimelineEntry[]} entries At least one.
 * @param {Calendar | undefined} calendar
 * @returns {{height: number, drawing: Drawing}}
 */
export function timeline(entries, calendar) {
  const extents = entries.map(({ observation }) => extentOf(observation));
  const [first, end] = [Math.min(...extents.map(({ from }) => from)), Math.max(...extents.map(({ to }) => to))];
  const margin = (end - first) * 0.04 || 1;
  const [from, to] = [first - margin, end + margin];
  const lanes = lanesOf(extents);
  const calloutLane = lanes[entries.findIndex(({ mattersMost }) => mattersMost)] ?? 0;
  const topOf = (/** @type {number} */ lane) =>
    10 + PIN + lane * (PIN + WINDOW + LABEL) + (lane >= calloutLane ? CALLOUT : 0);

  /** @type {Drawing} */
  function drawing(width, height) {
    const anchor = entries[entries.length - 1].observation;
    const ticks = timeTicks(from, to, Math.max(Math.floor(width / 90), 2), anchor, calendar);
    const { x, axes } = plot(width, height, { scale: linear(from, to), ticks });
    const centre = (/** @type {string} */ text, /** @type {number} */ at) =>
      clamp(at, textWidth(text) / 2, width - textWidth(text) / 2);
    /** For each lane. @type {number[]} */
    const labelledUpTo = [];
    return [
      axes,
      ...entries.map((entry, index) => {
        const { observation, mattersMost } = entry;
        const [lane, label] = [lanes[index], labelOf(observation)];
        const [top, middle] = [topOf(lane), x((extents[index].from + extents[index].to) / 2)];
        const text = (/** @type {string} */ words, /** @type {number} */ y, /** @type {string} */ kind) =>
          svg("text", { class: kind, x: centre(words, middle), y, "text-anchor": "middle" }, words);
        const fits = centre(label, middle) - textWidth(label) / 2 > (labelledUpTo[lane] ?? -Infinity);
        if (fits) labelledUpTo[lane] = centre(label, middle) + textWidth(label) / 2 + 4;
        const kind = isEvent(observation) ? "event" : observation.action ? "action" : "";
        return svg(
          "g",
          { class: `window ${kind} ${mattersMost ? "most" : ""}` },
          windowShapes(entry, x, top),
          fits && text(label, top + WINDOW + LABEL - 4, "observed"),
          mattersMost && text("matters most", top - PIN - 2, "callout"),
        );
      }),
    ];
  }
  return { height: topOf(Math.max(...lanes)) + WINDOW + LABEL + AXES, drawing };
}
