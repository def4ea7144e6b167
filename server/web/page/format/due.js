// A due date in words. Each end is rounded outwards, so that acting by what is shown is never late.
/** @import {Due, DueTime, Question} from "../api/types.js" */
import { digitsForGap, rounded } from "./numbers.js";
import { nounOf } from "./question.js";
import { minuteUp, spelledText, zonedText } from "./time.js";

/**
 * Whether the present has reached the due date. "perhaps" is while its enclosure, still narrowing, holds the present.
 * @typedef {"overdue" | "perhaps" | undefined} Lateness
 */

/**
 * @typedef {object} DueContext
 * @property {Question} question
 * @property {number} [end] No later than the end of the last window.
 * @property {Lateness} [lateness]
 */

const MOST_DIGITS = 5;
// An enclosure is wide if it takes more than this share of the wait.
const WIDE = 0.01;

/** @param {string | undefined} date @param {number} now */
export const isReached = (date, now) => date !== undefined && Date.parse(date) <= now;

/** @param {DueTime} time @param {DueContext} context */
const isAlready = ({ upper }, { end }) => end !== undefined && upper <= end;

/** @param {DueTime} time @param {DueContext} context */
const isWide = ({ lower, upper }, { end = 0 }) => upper - lower > WIDE * Math.max(lower - end, 0);

/**
 * One finite end. With a calendar, a model time would mean nothing.
 * @param {DueTime} time
 * @param {"down" | "up"} direction
 * @param {DueContext} context
 */
function endText(time, direction, { question }, dateText = zonedText) {
  const isLower = direction === "down";
  const date = isLower ? time.lowerDate : time.upperDate;
  if (date) return dateText(isLower ? date : minuteUp(date));
  if (question.calendar) return isLower ? "the year 9999" : "after the year 9999";
  const digits = digitsForGap(time.lower, time.upper, MOST_DIGITS);
  return `time ${rounded(isLower ? time.lower : time.upper, direction, digits)}`;
}

/**
 * All that is known of one of the two times.
 * @param {DueTime} time
 * @param {DueContext} context
 */
export function enclosureText(time, context) {
  if (time.lower === Infinity) return "never";
  if (isAlready(time, context)) return "already";
  const lower = endText(time, "down", context);
  if (time.upper === Infinity) return `not before ${lower}, and perhaps never`;
  const upper = endText(time, "up", context);
  if (lower === upper) return lower;
  const [[day, from], [lastDay, to]] = [lower, upper].map((text) => text.split(", "));
  return day === lastDay ? `${day}, ${from} to ${to}` : `between ${lower} and ${upper}`;
}

/**
 * In brief, by when the threshold has been passed under every timing.
 * @param {DueTime} every
 * @param {DueContext} context
 */
export const everyText = (every, context) =>
  every.upper === Infinity || isAlready(every, context)
    ? enclosureText(every, context)
    : `by ${endText(every, "up", context)}`;

/**
 * What to do, and why.
 * @param {Due} due
 * @param {DueContext} context
 */
export function adviceOf({ some }, context) {
  const risk = `the ${nounOf(context.question)}`;
  const { lateness } = context;
  if (lateness === "perhaps") return { advice: "Perhaps overdue", reason: "The due date is still being narrowed." };
  if (isAlready(some, context)) {
    return {
      advice: `${lateness ? "Overdue" : "Already due"}: inspect now`,
      reason: `Right after the last window, ${risk} is above the threshold under some timing at least.`,
    };
  }
  if (some.lower === Infinity && !lateness)
    return { advice: "Never due", reason: `Under every timing, ${risk} stays at or below the threshold.` };
  const when = endText(some, "down", context, spelledText);
  const caution = isWide(some, context) ? " That is cautious: the true time may be later." : "";
  if (lateness) {
    const reason = `Only until ${when} is ${risk} proved to be at or below the threshold.${caution}`;
    return { advice: "Overdue: inspect now", reason };
  }
  const reason = `Until then, ${risk} is at or below the threshold under every timing.${caution}`;
  return { advice: `Inspect by ${when}`, reason };
}

/**
 * For a column headed "Inspect by": its entry, and what must be said beside it.
 * @param {Due} due
 * @param {DueContext} context
 */
export function inspectByOf({ some }, context) {
  const { lateness } = context;
  if (lateness === "perhaps") return { entry: "Not known yet", rider: "" };
  if (some.lower === Infinity) return { entry: "Never due", rider: "" };
  if (isAlready(some, context) && !lateness) return { entry: "Now", rider: "already due" };
  const when = endText(some, "down", context);
  if (lateness) return { entry: "Now", rider: `overdue since ${when}` };
  const [entry, clock] = when.split(", ");
  return { entry, rider: [clock, isWide(some, context) && "perhaps later"].filter(Boolean).join(", ") };
}

/**
 * The four ends for a file, as dates where there is a calendar.
 * @param {Due | undefined} due
 * @param {Question} question
 */
export function dueCells(due, { calendar }) {
  const cell = (/** @type {number} */ time, /** @type {string | number} */ pastCalendar) =>
    calendar && time < Infinity ? pastCalendar : time;
  return [due?.some, due?.every].flatMap((time) => [
    time && (time.lowerDate ?? cell(time.lower, "9999-12-31T00:00:00Z")),
    time && (time.upperDate ?? cell(time.upper, Infinity)),
  ]);
}

export const DUE_COLUMNS = ["due_some_lower", "due_some_upper", "due_every_lower", "due_every_upper"];
