// The answer in a sentence and as a bar.
/** @import {Question, Update} from "../api/types.js" */
/** @import {Standing} from "../format/standing.js" */
import { isFinal } from "../api/monitor_set.js";
import { barTicks, rangeBar, scaleFor } from "../charts/range_bar.js";
import { roundValues } from "../charts/scales.js";
import { answerOf, differenceText, gapOf, rangeOf, spreadText, stopText, underflows } from "../format/bounds.js";
import { asTyped, duration } from "../format/numbers.js";
import { isProbability, lowerMayBeWorse, nounOf, questionText } from "../format/question.js";
import { modelTimeText, zonedText } from "../format/time.js";
import { h } from "../ui/dom.js";
import { badge, icon, legend, note } from "../ui/parts.js";

const DIRECTION_WARNING =
  "Colours, the fleet’s order and alerts take higher to be worse. If lower is worse here, as for a time to failure, " +
  'ask for the chance of failing instead, such as P=? [F<=6 "failed"].';

/** @param {Update} update @param {Question} question @param {boolean} hasObservations */
function subjectText(update, question, hasObservations) {
  const text = questionText(question);
  if (nounOf(question) === "likelihood") return text;
  if (update.atDate) return `${text}, as of ${zonedText(update.atDate)}`;
  if (update.at !== undefined) return `${text}, as of time ${modelTimeText(update.at)}`;
  return `${text}, as of ${hasObservations ? "the last inspection" : "the start"}`;
}

/** @param {Standing} standing @param {Question} question */
function verdictText(standing, question) {
  const threshold = `the threshold of ${asTyped(question.threshold ?? 0, isProbability(question))}`;
  /** @type {Partial<Record<Standing, string>>} */
  const texts = {
    above: `Above ${threshold} under every timing.`,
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
  /** @type {[string, string][]} */
  const keys = [
    ["spread", spread ? `Spread from timing: at least ${spread}` : "No spread from timing found"],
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
 * @param {Update} update
 * @param {Question} question
 * @param {{standing: Standing, hasObservations: boolean, progress: string}} context
 */
export function summary(update, question, { standing, hasObservations, progress }) {
  const { figure, rider } = answerOf(update, question);
  return h(
    "div",
    { class: `summary perishable ${standing}` },
    h(
      "div",
      { class: "words" },
      h("p", { class: "subject" }, subjectText(update, question, hasObservations)),
      h("p", { class: "answer" }, h("strong", {}, figure), hasObservations && ` ${rider}`),
      standing !== "none" &&
        h("p", { class: "verdict" }, badge(standing), h("span", {}, verdictText(standing, question))),
      question.threshold !== undefined &&
        lowerMayBeWorse(question) &&
        h("p", { class: "warning" }, icon("above"), DIRECTION_WARNING),
    ),
    h("div", { class: "gauge" }, !underflows(update) && scaledBar(update, question), note(progress)),
  );
}
