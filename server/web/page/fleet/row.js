/** @import {Monitor} from "../api/types.js" */
/** @import {Lateness} from "../format/due.js" */
import { dueCell, inspectBy } from "../answer/due.js";
import { estimatedLine } from "../answer/estimated.js";
import { idOf } from "../api/http.js";
import { isCurrent } from "../api/monitor_set.js";
import { barTicks, rangeBar, scaleFor } from "../charts/range_bar.js";
import { aroundThreshold, linear } from "../charts/scales.js";
import { rangeOf, rangeText } from "../format/bounds.js";
import { asTyped } from "../format/numbers.js";
import { contentText, endOf } from "../format/observation.js";
import { isProbability, lowerMayBeWorse, questionText } from "../format/question.js";
import { caveatOf, latenessOf, overdueSince, standingOf } from "../format/standing.js";
import { dayText, localText, wallClock, windowText, zonedText } from "../format/time.js";
import { fill, h } from "../ui/dom.js";
import { badge } from "../ui/parts.js";

/** @param {string} name */
export const monitorLink = (name) => `#/monitors/${encodeURIComponent(idOf(name))}`;

/** The scale of every bar that has a threshold. */
export function thresholdTicks() {
  const labels = new Map([
    [0, "0"],
    [0.25, "¼×"],
    [1, "Threshold"],
    [4, "4×"],
    [Infinity, "∞"],
  ]);
  return barTicks(
    [...labels].map(([value, label]) => ({ value, label })),
    aroundThreshold(1),
  );
}

/** @param {Monitor} monitor */
function barOf({ update, settings: { question } }) {
  if (!update) return [];
  const range = rangeOf(update);
  const { threshold } = question;
  if (threshold) return [rangeBar(range, aroundThreshold(threshold), threshold)];
  const percent = isProbability(question);
  const ceiling = percent ? 1 : Number(scaleFor([range], threshold, false).ceiling.toPrecision(2));
  return [
    rangeBar(range, linear(0, ceiling), threshold),
    h("small", {}, `own scale, 0 to ${asTyped(ceiling, percent)}`),
  ];
}

/** @param {Monitor} monitor @param {Lateness} lateness */
function dueOf(monitor, lateness) {
  const { update, lastObservation: last, settings } = monitor;
  const due = isCurrent(monitor) ? update?.due : undefined;
  if (lateness !== "overdue")
    return due && dueCell(due, { question: settings.question, end: endOf(last ? [last] : []), lateness });
  // Only the due date itself is in the calendar's zone.
  const [since, own] = [overdueSince(monitor), due?.some.lowerDate];
  const isOwn = own !== undefined && Math.abs(Date.parse(own) - Date.parse(since)) <= 1000;
  const day = isOwn ? dayText(wallClock(own)) : localText(since).split(",")[0];
  return inspectBy({ entry: "Now", rider: `overdue since ${day}` }, true);
}

/** A row keeps its link, and so the keyboard's focus, while it is updated. */
export class FleetRow {
  /** @type {Monitor | undefined} */
  #shown;
  /** @type {Lateness} */
  #lateness;
  #question = h("small");
  #cells = ["verdict", "range perishable", "gauge perishable", "last", "next"].map((kind) => h("td", { class: kind }));

  /** @param {string} name */
  constructor(name) {
    this.element = h(
      "tr",
      {},
      h("th", { scope: "row" }, h("a", { href: monitorLink(name) }, idOf(name)), this.#question),
      this.#cells,
    );
  }

  /** @param {Monitor} monitor @param {number} now */
  show(monitor, now) {
    const lateness = latenessOf(monitor, now);
    if (monitor === this.#shown && lateness === this.#lateness) return;
    this.#shown = monitor;
    this.#lateness = lateness;
    const {
      update,
      failure,
      lastObservation: last,
      settings: { question },
    } = monitor;
    const [verdict, range, gauge, observation, next] = this.#cells;
    const percent = isProbability(question);
    const standing = standingOf(monitor, now);
    const caveat = caveatOf(monitor);
    const behind = monitor.updateRevision !== monitor.revision;
    this.element.className = `${standing}${behind ? " behind" : ""}`;
    fill(this.#question, questionText(question));
    const mayMislead = question.threshold !== undefined && lowerMayBeWorse(question);
    fill(verdict, badge(standing));
    fill(
      range,
      h("strong", {}, update ? rangeText(update, percent) : "No bounds yet"),
      question.threshold !== undefined && h("small", {}, `threshold ${asTyped(question.threshold, percent)}`),
      mayMislead && h("small", { class: "caveat" }, "higher counts as worse"),
      update?.atDate && h("small", {}, `as of ${zonedText(update.atDate)}`),
      standing === "overdue" && update && !update.atDate && h("small", { class: "caveat" }, "not today’s value"),
      caveat && h("small", { class: "caveat" }, caveat),
      estimatedLine(update?.estimatedRange, percent, "on its page"),
    );
    fill(gauge, failure ? h("small", { class: "caveat" }, failure.message) : barOf(monitor));
    fill(
      observation,
      last ? [h("code", {}, contentText(last)), h("small", {}, windowText(last))] : h("small", {}, "No observations"),
    );
    fill(next, dueOf(monitor, lateness));
  }
}
