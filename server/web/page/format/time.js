// Times and windows as text. The server writes dates in the calendar's zone, and they stay in it.
/** @import {Observation} from "../api/types.js" */
import { estimate } from "./numbers.js";

export const DAY_MS = 86_400_000;
const MONTH_NAMES = "January February March April May June July August September October November December".split(" ");
const MONTHS = MONTH_NAMES.map((name) => name.slice(0, 3));

/**
 * The reading of the wall clock, as milliseconds to be used with the UTC methods.
 * @param {string} timestamp
 */
export const wallClock = (timestamp) => Date.parse(timestamp.replace(/(Z|[-+]\d\d:\d\d)$/, "Z"));

/** @param {number} ms */
const iso = (ms) => new Date(ms).toISOString();

/** @param {number} ms */
export const monthText = (ms) => `${MONTHS[new Date(ms).getUTCMonth()]} ${new Date(ms).getUTCFullYear()}`;

/** @param {number} ms */
export const dayText = (ms) => `${new Date(ms).getUTCDate()} ${monthText(ms)}`;

/** @param {number} ms */
export const clockText = (ms) => iso(ms).slice(11, 19).replace(/:00$/, "");

/**
 * "5 Mar 2026, 14:30".
 * @param {string} timestamp
 */
export function instantText(timestamp) {
  const ms = wallClock(timestamp);
  return Number.isNaN(ms) ? timestamp : `${dayText(ms)}, ${iso(ms).slice(11, 16)}`;
}

/**
 * As instantText, but naming the zone unless it is the viewer's: "5 Mar 2026, 14:30 UTC+01:00".
 * @param {string} timestamp
 */
export function zonedText(timestamp) {
  const text = instantText(timestamp);
  return text === timestamp || text === localText(timestamp)
    ? text
    : `${text} UTC${/[-+]\d\d:\d\d$/.exec(timestamp) ?? ""}`;
}

/**
 * As zonedText, for a sentence: "5 March 2026 at 14:30".
 * @param {string} timestamp
 */
export const spelledText = (timestamp) =>
  zonedText(timestamp)
    .replace(/[A-Z][a-z]{2}/, (month) => MONTH_NAMES[MONTHS.indexOf(month)])
    .replace(", ", " at ");

/**
 * Rounded up to the minute, in its own zone. The texts above round down.
 * @param {string} timestamp
 */
export const minuteUp = (timestamp) =>
  iso(Math.ceil(wallClock(timestamp) / 60_000) * 60_000).replace(
    /\.000Z$/,
    /[-+]\d\d:\d\d$/.exec(timestamp)?.[0] ?? "Z",
  );

/**
 * One of the server's own timestamps, in the viewer's zone.
 * @param {string | Date} timestamp
 */
export function localText(timestamp) {
  const date = new Date(timestamp);
  return instantText(iso(date.getTime() - date.getTimezoneOffset() * 60_000));
}

/** @param {number} time */
export const modelTimeText = (time) => estimate(time, false, 8);

/**
 * The first and the last day, if a window's part is whole days.
 * @param {string} part
 */
function wholeDays(part) {
  const [from, to] = part.split("..").map(wallClock);
  if (from % DAY_MS !== 0 || to % DAY_MS !== 0 || to <= from) return undefined;
  const last = to - DAY_MS;
  const isMonth =
    new Date(from).getUTCDate() === 1 && new Date(to).getUTCDate() === 1 && monthText(from) === monthText(last);
  return { first: from, last, isMonth };
}

/** @param {string} part */
function datesText(part) {
  const days = wholeDays(part);
  if (!days) return part.split("..").map(instantText).join(" to ");
  const { first, last, isMonth } = days;
  if (isMonth) return monthText(first);
  if (first === last) return dayText(first);
  if (monthText(first) === monthText(last)) return `${new Date(first).getUTCDate()}–${dayText(last)}`;
  const sameYear = iso(first).slice(0, 4) === iso(last).slice(0, 4);
  return `${sameYear ? dayText(first).replace(/ \d+$/, "") : dayText(first)} to ${dayText(last)}`;
}

/**
 * For reading: "Apr 2026", "2–6 Mar 2026" or "time 3 to 4".
 * @param {Pick<Observation, "window" | "windowText">} observation
 */
export function windowText({ window, windowText: dates }) {
  if (dates) return dates.split(" | ").map(datesText).join(" or ");
  const ends = window.map(({ earliest, latest }) => (latest > earliest ? [earliest, latest] : [earliest]));
  return `time ${ends.map((times) => times.map(modelTimeText).join(" to ")).join(" or ")}`;
}

/**
 * For editing: text that the server reads as the same window.
 * @param {Observation} observation
 */
export function windowSource({ window, windowText: dates }) {
  if (!dates)
    return window.map(({ earliest, latest }) => (latest > earliest ? `${earliest}..${latest}` : earliest)).join(" | ");
  const short = (/** @type {string} */ part) => {
    const days = wholeDays(part);
    if (!days) return part;
    if (days.isMonth) return iso(days.first).slice(0, 7);
    return [...new Set([days.first, days.last])].map((day) => iso(day).slice(0, 10)).join("..");
  };
  return dates.split(" | ").map(short).join(" | ");
}

/**
 * From its first moment to its last.
 * @param {Observation} observation
 */
export function extentOf({ window }) {
  return { from: window[0].earliest, to: window[window.length - 1].latest };
}
