// Small pieces that several views share.
/** @import {Attributes, Child} from "./dom.js" */
/** @import {Standing} from "../format/standing.js" */
import { STANDINGS } from "../format/standing.js";
import { h, svg } from "./dom.js";

const CALENDAR = "M2.5 3.5h11v10h-11zM5.3 1.8v3M10.7 1.8v3";
const RING = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 0 0 0-12.5z";

// Each standing has a shape of its own, so that none rests on colour.
const ICONS = {
  above: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.6v.01",
  depends: "M8 1.25L14.75 8L8 14.75L1.25 8zM8 5v3.2l1.8 1.1",
  overdue: `${CALENDAR}M8 6.5v2.4M8 11.1v.01`,
  perhaps: `${CALENDAR}M5.5 9h.01M8 9h.01M10.5 9h.01`,
  calendar: `${CALENDAR}M2.5 7h11`,
  below: `${RING}M5.3 8.2l1.9 1.9l3.5-3.9`,
  failed: "M2.5 2.5h11v11h-11zM5.8 5.8l4.4 4.4M10.2 5.8l-4.4 4.4",
  unsettled: `${RING}M6.3 6.4a1.7 1.7 0 1 1 2.5 1.5c-.6.3-.8.6-.8 1.2M8 11.3v.01`,
  updating: "M13.5 8a5.5 5.5 0 1 1-1.8-4.1M12.3 1.5v3h-3",
  none: "M4 8h8",
  add: "M8 3v10M3 8h10",
  remove: "M4 4l8 8M12 4l-8 8",
  upload: "M8 10.5V2.5M5 5.3l3-3l3 3M2.5 10.5v3h11v-3",
  download: "M8 2.5v8M5 7.7l3 3l3-3M2.5 10.5v3h11v-3",
};

/** @param {keyof typeof ICONS} name */
export const icon = (name) =>
  svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: ICONS[name] }));

/** @param {Standing} standing */
export const badge = (standing) => h("span", { class: `badge ${standing}` }, icon(standing), STANDINGS[standing]);

/** @param {Child | Child[]} label @param {(event: Event) => unknown} onclick @param {Attributes} [attributes] */
export const button = (label, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, label);

/**
 * Radio buttons side by side. The first is chosen.
 * @param {string} name
 * @param {[string, string][]} choices Values and their labels.
 * @param {(value: string) => void} onChosen
 */
export const choice = (name, choices, onChosen) =>
  h(
    "div",
    { class: "switch", role: "radiogroup", "aria-label": name },
    choices.map(([value, label], index) =>
      h("label", {}, h("input", { type: "radio", name, checked: index === 0, onchange: () => onChosen(value) }), label),
    ),
  );

/** @param {...(Child | Child[])} children */
export const note = (...children) => h("p", { class: "note" }, ...children);

/**
 * A message of several lines, which may each wrap.
 * @param {string} text
 */
export const lines = (text) => text.split("\n").map((line) => h("p", { class: "line" }, line));

/**
 * An amber box, unless there is nothing to say.
 * @param {string} lead
 * @param {string[]} sentences
 * @param {Child} [hint]
 */
export const warning = (lead, sentences, hint) =>
  sentences.length > 0 &&
  h(
    "div",
    { class: "warning remarks", role: "status" },
    icon("above"),
    h("div", {}, h("strong", {}, lead), sentences.flatMap(lines), hint),
  );

/** @param {string} title @param {...(Child | Child[])} children */
export const card = (title, ...children) =>
  h("section", { class: "card", "aria-label": title }, h("h2", {}, title), ...children);

/**
 * A view's title, what it is for, and its buttons.
 * @param {string} title
 * @param {Child} subtitle
 * @param {...Child} actions
 */
export function heading(title, subtitle, ...actions) {
  return h(
    "header",
    { class: "heading" },
    h("div", {}, h("h1", { tabindex: -1 }, title), h("p", {}, subtitle)),
    h("div", { class: "actions" }, actions),
  );
}

/** @param {string} title @param {string} text @param {...Child} actions */
export function emptyState(title, text, ...actions) {
  return h(
    "div",
    { class: "empty" },
    h("h2", {}, title),
    h("p", {}, text),
    actions.length > 0 && h("div", { class: "actions" }, actions),
  );
}

/** @param {string} text */
export const loading = (text) => h("p", { class: "loading" }, icon("updating"), text);

/** @param {string[]} columns */
export const tableHead = (columns) =>
  h(
    "thead",
    {},
    h(
      "tr",
      {},
      columns.map((column) => h("th", { scope: "col" }, column)),
    ),
  );

/**
 * On a phone, each row becomes a block, and `data-label` stands in for the column's heading.
 * @param {string[]} columns
 * @param {(Child | Child[])[][]} rows
 * @param {string} [kind]
 */
export function table(columns, rows, kind = "") {
  const row = (/** @type {(Child | Child[])[]} */ cells) =>
    h(
      "tr",
      {},
      cells.map((cell, index) => h("td", { "data-label": columns[index] }, h("div", {}, cell))),
    );
  return h("table", { class: `data ${kind}` }, tableHead(columns), h("tbody", {}, rows.map(row)));
}

/** @param {[string, string][]} entries The class of a swatch, and what it means. */
export function legend(entries) {
  return h(
    "ul",
    { class: "legend" },
    entries.map(([kind, text]) => h("li", {}, h("span", { class: `swatch ${kind}` }), text)),
  );
}

/** @param {string} text */
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);
