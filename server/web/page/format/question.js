// What a question is about, as far as its text tells.
/** @import {Calendar, Question} from "../api/types.js" */
import { asTyped } from "./numbers.js";

const NUMBER = String.raw`(\d+\.?\d*(?:e[-+]?\d+)?)`;
// A bound that is a plain number: no arithmetic goes on after it.
const TIME_BOUND = new RegExp(String.raw`(?:\b[FGUC]\s*<=?|\bI\s*=)\s*${NUMBER}(?![\d.]|\s*[-+*/^])`);
const REACHING = new RegExp(String.raw`^\s*P\s*=\s*\?\s*\[\s*F\s*<=?\s*${NUMBER}\s*"([^"]+)"\s*\]\s*$`);

/** @param {Question} question */
export const isLikelihood = (question) => question.quantity === "QUANTITY_LIKELIHOOD";

/**
 * Only these are shown as percentages.
 * @param {Question} question
 */
export function isProbability(question) {
  return !isLikelihood(question) && /^\s*P(min|max)?\s*=\s*\?/.test(question.property ?? "");
}

/**
 * A mean time or a chance of staying. Only its author knows whether that is until a failure or until a repair.
 * @param {Question} question
 */
export function lowerMayBeWorse(question) {
  return (
    !isLikelihood(question) &&
    /^\s*(T(min|max)?\s*=\s*\?|P(min|max)?\s*=\s*\?\s*\[\s*G\b)/.test(question.property ?? "")
  );
}

/** @param {Question} question */
export function nounOf(question) {
  if (isLikelihood(question)) return "likelihood";
  return isProbability(question) && !lowerMayBeWorse(question) ? "risk" : "value";
}

/**
 * For a calendar that starts at each asset's first row: its zone, which may be empty.
 * @param {Calendar | undefined} calendar
 */
export const firstRowZone = (calendar) => /^\s*first(\s.*|)$/i.exec(calendar?.start ?? "")?.[1].trim();

/**
 * "6 months", or "6 time units" without a calendar.
 * @param {number} length
 * @param {Calendar | undefined} calendar
 */
export function spanText(length, calendar) {
  const unit = calendar ? calendar.timeUnit.replace("TIME_UNIT_", "").toLowerCase() : "time unit";
  return `${asTyped(length)} ${unit}${length === 1 ? "" : "s"}`;
}

/**
 * In plain words where the property is simple, and otherwise as it was written.
 * @param {Question} question
 */
export function questionText(question) {
  if (isLikelihood(question)) return "Likelihood of the evidence";
  const match = REACHING.exec(question.property ?? "");
  if (!match) return question.property || "Expected weight";
  return `Chance of “${match[2]}” within ${spanText(Number(match[1]), question.calendar)}`;
}

/**
 * Horizons around the property's own time bound. None if it has no such bound.
 * @param {Question} question
 */
export function defaultHorizons(question) {
  const unquoted = (question.property ?? "").replace(/"[^"]*"/g, '""');
  const bound = isLikelihood(question) ? 0 : Number(TIME_BOUND.exec(unquoted)?.[1] ?? 0);
  return bound > 0 ? [0.5, 1, 1.5, 2, 3, 4].map((factor) => Number((factor * bound).toPrecision(15))) : [];
}
