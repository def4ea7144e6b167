// Labelled form controls, and reading what was typed into them.
/** @import {Attributes, Child} from "./dom.js" */
/** @import {Calendar} from "../api/types.js" */
import { parseNumber } from "../format/numbers.js";
import { h } from "./dom.js";

let lastId = 0;

export const newId = () => `control-${++lastId}`;

/** A mistake in what was typed into `control`. */
export class FieldError extends Error {
  /** @param {HTMLElement} control @param {string} message */
  constructor(control, message) {
    super(message);
    this.control = control;
  }
}

/** @param {string} label @param {HTMLElement} control @param {Child} [hint] */
export function field(label, control, hint) {
  control.id = newId();
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div",
    { class: "field" },
    h("label", { for: control.id }, label),
    control,
    hint && h("p", { class: "hint", id: `${control.id}-hint` }, hint),
  );
}

/**
 * Fields side by side.
 * @param {...Child} fields
 */
export const fieldRow = (...fields) => h("div", { class: "field-row" }, fields);

/** @param {Attributes} [attributes] */
export function input(attributes) {
  return h("input", { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...attributes });
}

/** @param {[string, string][]} choices Values and their labels. */
export const options = (choices) => choices.map(([value, label]) => h("option", { value }, label));

/**
 * Undefined if nothing was typed.
 * @param {HTMLInputElement} control
 * @param {string} name
 */
export function numberIn(control, name) {
  if (control.value.trim() === "") return undefined;
  const value = parseNumber(control.value);
  if (Number.isNaN(value))
    throw new FieldError(control, `${name} must be a number that is not negative, with a point for decimals.`);
  return value;
}

/** @param {HTMLInputElement} control @param {boolean} isProbability */
export function thresholdIn(control, isProbability) {
  const value = numberIn(control, "The threshold");
  // Taking 5 as it stands would call every risk acceptable.
  if (isProbability && value !== undefined && value >= 1 && control.value.trim() !== "100%") {
    throw new FieldError(control, "The threshold is a probability. Write five percent as 5% or 0.05.");
  }
  return value;
}

/**
 * Reads "N=4, rate=0.5".
 * @param {HTMLInputElement} control
 * @returns {Record<string, string>}
 */
export function constantsIn(control) {
  return Object.fromEntries(
    control.value
      .split(",")
      .filter((pair) => pair.trim())
      .map((pair) => {
        const match = /^\s*([^\s=]+)\s*=\s*(\S.*?)\s*$/.exec(pair);
        if (!match) throw new FieldError(control, `Write the constant “${pair.trim()}” as NAME=VALUE.`);
        return [match[1], match[2]];
      }),
  );
}

export function calendarFields() {
  const units = ["second", "minute", "hour", "day", "week", "month", "year"];
  const start = input({ placeholder: "YYYY-MM-DD" });
  const unit = h(
    "select",
    {},
    options([
      ["", "Choose…"],
      ...units.map((name) => /** @type {[string, string]} */ ([`TIME_UNIT_${name.toUpperCase()}`, name])),
    ]),
  );
  const order = h(
    "select",
    {},
    options([
      ["DATE_ORDER_UNSPECIFIED", "Unknown"],
      ["DATE_ORDER_DAY_FIRST", "3 April"],
      ["DATE_ORDER_MONTH_FIRST", "4 March"],
    ]),
  );
  return {
    element: h(
      "fieldset",
      {},
      h("legend", {}, "Calendar, for a log with dates"),
      fieldRow(field("Date of time 0", start), field("Model’s time unit", unit), field("03/04 means", order)),
    ),

    /** @param {Calendar | undefined} calendar */
    write(calendar) {
      start.value = calendar?.start ?? "";
      unit.value = calendar?.timeUnit ?? "";
      order.value = calendar?.dateOrder ?? "DATE_ORDER_UNSPECIFIED";
    },

    /** @returns {Calendar | undefined} */
    read() {
      if (start.value.trim() === "") return undefined;
      if (unit.value === "")
        throw new FieldError(unit, "A calendar needs the unit of time that the model’s rates are in.");
      return { start: start.value.trim(), timeUnit: unit.value, dateOrder: order.value };
    },
  };
}
