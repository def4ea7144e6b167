// The server's advice names the command's flags. This tells which of the page's controls stands for each.
import { h } from "./dom.js";

const IN_SETTINGS = " in the monitor’s Settings";
const IN_OPTIONS = " under “More options”";
const IN_DRAFT = " in “Draft a model”";
const IN_FORMAT = " under “How to read the log”";

/**
 * `elsewhere` says where to look if the form in front has no such control.
 * @type {{flag: string, label: string, elsewhere?: string, more?: string}[]}
 */
const CONTROLS = [
  { flag: "--asset", label: "Asset", elsewhere: " in Analyze and “New monitor”" },
  { flag: "--at", label: "As of", more: IN_OPTIONS },
  { flag: "--column", label: "Columns", more: IN_FORMAT },
  { flag: "--const", label: "Constants", elsewhere: " in “Add a model”" },
  { flag: "--date-order", label: "03/04 means", elsewhere: IN_SETTINGS, more: " (dmy is 3 April, mdy is 4 March)" },
  { flag: "--due", label: "Due date" },
  { flag: "--fill-down", label: "Fill down", more: IN_FORMAT },
  { flag: "--fit", label: "Constants to fit", more: " in Fit" },
  { flag: "--fitted", label: "Load a fit" },
  { flag: "--initial", label: "Initial state", elsewhere: IN_SETTINGS },
  { flag: "--legend", label: "Legend", more: IN_FORMAT },
  { flag: "--method envelope", label: "Envelope", more: " among the methods" },
  { flag: "--misreadings", label: "Misreadings", elsewhere: IN_DRAFT },
  { flag: "--outlook", label: "Horizons", more: IN_OPTIONS },
  { flag: "--recovery", label: "Recovery", elsewhere: IN_DRAFT },
  { flag: "--relative-tolerance", label: "Relative tolerance", more: IN_OPTIONS },
  { flag: "--sheet", label: "Sheets", more: IN_FORMAT },
  { flag: "--start first", label: "Each asset’s clock starts at its first row", elsewhere: IN_SETTINGS },
  { flag: "--start", label: "Date of time 0", elsewhere: IN_SETTINGS },
  { flag: "--threshold", label: "Threshold" },
  { flag: "--time-limit", label: "Time limit in seconds" },
  { flag: "--time-unit", label: "Model’s time unit", elsewhere: IN_SETTINGS },
  { flag: "--tolerance", label: "Tolerance", more: IN_OPTIONS },
  { flag: "--whole-days", label: "Whole days", more: IN_FORMAT },
  { flag: "whenabouts fleet", label: "Rank all assets", more: " in Analyze" },
  { flag: "whenabouts monitor update", label: "Settings", more: " on a monitor’s page" },
];

/**
 * Empty if the message names no flag.
 * @param {string} message
 * @param {string[]} atHand The labels of the form in front.
 */
export function flagText(message, atHand) {
  const hints = CONTROLS.filter(({ flag }) => new RegExp(`(^|[\\s'])${flag}(?![\\w-]| first)`).test(message)).map(
    ({ flag, label, elsewhere = "", more = "" }) =>
      `${flag} is “${label}”${atHand.includes(label) ? "" : elsewhere}${more}`,
  );
  return hints.length > 0 ? `On this page, ${hints.join(" and ")}.` : "";
}

/** @param {string} message */
export function flagHint(message) {
  const front = [...document.querySelectorAll("dialog[open]:has(form)")].at(-1) ?? document;
  const labels = [...front.querySelectorAll("label")].filter((label) => !label.closest("[hidden]"));
  const text = flagText(
    message,
    labels.map((label) => label.textContent ?? ""),
  );
  return text !== "" && h("small", {}, text);
}
