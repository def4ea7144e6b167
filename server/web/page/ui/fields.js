// Labelled form controls, and reading what was typed into them.
/** @import {Attributes, Child} from "./dom.js" */
import { parseNumber } from "../format/numbers.js";
import { h } from "./dom.js";
import { button, icon } from "./parts.js";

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

/** @param {string} label @param {HTMLInputElement} box @param {Child} hint */
export function checkField(label, box, hint) {
  const id = newId();
  box.setAttribute("aria-describedby", id);
  return h("div", { class: "field" }, h("label", { class: "check" }, box, label), h("p", { class: "hint", id }, hint));
}

/** @param {string} label @param {boolean} multiple @param {(files: File[]) => unknown} onChosen */
export function uploadButton(label, multiple, onChosen) {
  const chooser = h("input", { type: "file", hidden: true, multiple });
  // Choosing changes no input yet: that is for `onChosen` to tell.
  chooser.addEventListener("input", (event) => event.stopPropagation());
  chooser.addEventListener("change", (event) => {
    event.stopPropagation();
    const files = [...(chooser.files ?? [])];
    // So that choosing the same file again, mended, counts as a change.
    chooser.value = "";
    if (files.length > 0) onChosen(files);
  });
  return h(
    "span",
    {},
    button([icon("upload"), label], () => chooser.click(), { class: "small" }),
    chooser,
  );
}

/**
 * Fires the events of a native control whose value the user has changed.
 * @param {HTMLElement} element
 */
export function notifyChange(element) {
  for (const type of ["input", "change"]) element.dispatchEvent(new Event(type, { bubbles: true }));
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
