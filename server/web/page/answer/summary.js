// The answer in a sentence and as a bar.
/** @import {Observation, Question, Update} from "../api/types.js" */
/** @import {Lateness} from "../format/due.js" */
/** @import {Standing} from "../format/standing.js" */
import { isFinal } from "../api/monitor_set.js";
import { barTicks, rangeBar, scaleFor } from "../charts/range_bar.js";
import { roundValues } from "../charts/scales.js";
import {
  answerOf,
  differenceText,
  gapOf,
  rangeOf,
  spreadText,
  startVaries,
  stopText,
  underflows,
} from "../format/bounds.js";
import { asTyped, duration } from "../format/numbers.js";
import { endOf, isEvent } from "../format/observation.js";
import { isProbability, lowerMayBeWorse, nounOf, questionText } from "../format/question.js";
import { modelTimeText, zonedText } from "../format/time.js";
import { h } from "../ui/dom.js";
import { flagText } from "../ui/flags.js";
import { badge, icon, legend, note } from "../ui/parts.js";
import { duePanel } from "./due.js";
import { estimatedPanel } from "./estimated.js";

const DIRECTION_WARNING =
  "Colours, the fleet’s order and alerts take higher to be worse. If lower is worse here, as for a time to failure, " +
  'ask for the chance of failing instead, such as P=? [F<=6 "failed"].';

/** @param {Question} question */
export const directionWarning = (question) =>
  question.threshold !== undefined &&
  lowerMayBeWorse(question) &&
  h("p", { class: "warning" }, icon("above"), DIRECTION_WARNING);

/** @param {Update} update @param {Question} question @param {Observation[]} observations */
function subjectText(update, question, observations) {
  const text = questionText(question);
  if (nounOf(question) === "likelihood")
    return observations.some(isEvent) ? `${text}: with events a density, which may exceed 1` : text;
  if (update.atDate) return `${text}, as of ${zonedText(update.atDate)}`;
  if (update.at !== undefined) return `${text}, as of time ${modelTimeText(update.at)}`;
  return `${text}, as of ${observations.length > 0 ? "the last observation" : "the start"}`;
}

/** @param {Standing} standing @param {Question} question */
function verdictText(standing, question) {
  const threshold = `the threshold of ${asTyped(question.threshold ?? 0, isProbability(question))}`;
  /** @type {Partial<Record<Standing, string>>} */
  const texts = {
    above: `Above ${threshold} under every timing.`,
    overdue: "The figure holds only for its own moment.",
    perhaps: "The figure holds only for its own moment.",
    below: `At or below ${threshold} under every timing.`,
    depends: `Above ${threshold} under some timings and not under others. More precise times could settle it.`,
    unsettled: `The bounds do not tell whether it is above ${threshold}.`,
  };
  return texts[standing] ?? "";
}

/** @param {Update} update @param {Question} question */
function scaledBar(update, question) {
  const percent = isProbability(question);
  const range = rangeOf(update);
  const { ceiling, scale } = scaleFor([range], question.threshold, percent);
  const ticks = roundValues(0, ceiling, 6).map((value) => ({ value, label: asTyped(value, percent) }));
  const spread = spreadText(update, percent);
  const cause = startVaries(update, question) ? "start and timing" : "timing";
  /** @type {[string, string][]} */
  const keys = [
    ["spread", spread ? `Spread from ${cause}: at least ${spread}` : `No spread from ${cause} found`],
    ["gap", `Numerical gap: ${differenceText(gapOf(update), percent)}`],
  ];
  if (question.threshold !== undefined) keys.push(["mark", `Threshold: ${asTyped(question.threshold, percent)}`]);
  return [rangeBar(range, scale, question.threshold), barTicks(ticks, scale), legend(keys)];
}

/** @param {Update} update */
export function progressText(update) {
  if (!isFinal(update)) return `Still narrowing after ${duration(update.elapsedSeconds)}. These bounds already hold.`;
  return `Stopped after ${duration(update.elapsedSeconds)} because ${stopText(update.stopReason)}.`;
}

/**
 * The server's advice, and where its flags are to be set.
 * @param {string | undefined} advice
 * @param {boolean} [ofMonitor] Its settings on this page lack most of them.
 */
export function adviceNote(advice, ofMonitor = false) {
  if (!advice) return undefined;
  const where = ofMonitor ? "Set a monitor’s flags with “whenabouts monitor update”." : flagText(advice, []);
  return note(`${advice} ${advice.includes("--") ? where : ""}`.trim());
}

/**
 * @param {Update} update
 * @param {Question} question
 * @param {object} context
 * @param {Standing} context.standing
 * @param {Lateness} context.lateness
 * @param {Observation[]} context.observations All of them, or at least the last.
 * @param {string} context.progress
 * @param {HTMLElement | false | undefined} context.advice
 * @param {boolean} [context.hidesDue]
 */
export function summary(update, question, { standing, lateness, observations, progress, advice, hidesDue }) {
  const { figure, rider } = answerOf(update, question);
  return h(
    "div",
    { class: `summary perishable ${standing}` },
    h(
      "div",
      { class: "words" },
      h("p", { class: "subject" }, subjectText(update, question, observations)),
      h("p", { class: "answer" }, h("strong", {}, figure), observations.length > 0 && ` ${rider}`),
      standing !== "none" &&
        h("p", { class: "verdict" }, badge(standing), h("span", {}, verdictText(standing, question))),
      directionWarning(question),
    ),
    h("div", { class: "gauge" }, !underflows(update) && scaledBar(update, question), note(progress), advice),
    update.due && !hidesDue && duePanel(update.due, { question, end: endOf(observations), lateness }),
    estimatedPanel(update.estimatedRange, isProbability(question)),
  );
}
