// The evidence of an analysis, as a table. An uploaded log is sent as it is until the table is edited.
/** @import {LocalFile} from "../api/files.js" */
/** @import {Evidence, Observation} from "../api/types.js" */
import { readFile, textOf, toWire } from "../api/files.js";
import { asApiError } from "../api/http.js";
import { counted } from "../format/numbers.js";
import { windowSource } from "../format/time.js";
import { fill, h } from "../ui/dom.js";
import { field, FieldError, input } from "../ui/fields.js";
import { button, icon, note, tableHead } from "../ui/parts.js";
import { blame, clearProblems, problem, showProblem } from "../ui/problem.js";
import { isAt, overlapsAt, rowInLog } from "./places.js";
import { excerpt, uploadButton } from "./source_parts.js";

/**
 * @typedef {{element: HTMLElement, when: HTMLInputElement, observed: HTMLInputElement, remove: HTMLElement, place:
 *   string}} Row
 */

const MOST_ROWS = 500;

export class EvidenceEditor {
  /** @type {LocalFile | undefined} */
  #log;
  /** @type {Row[]} */
  #rows = [];
  #body = h("tbody", { oninput: () => this.#edited() });
  #table = h(
    "div",
    { class: "scrolls" },
    h("table", { class: "evidence" }, tableHead(["Row", "When", "Observed", "Remove"]), this.#body),
  );
  #origin = note();
  #asset = input({ placeholder: "if the log has several", onchange: () => this.#assetChanged() });
  #assetField = field("Asset", this.#asset);
  #add = button([icon("add"), "Add a row"], () => this.#addRow(), { class: "small" });
  #problems = h("div");
  #onChange;

  /** @param {(readLog: boolean) => void} onChange Told whether there is a log for the server to read. */
  constructor(onChange) {
    this.#onChange = onChange;
    const upload = async (/** @type {File[]} */ [file]) => {
      clearProblems(this.element);
      try {
        this.load(await readFile(file));
        this.#assetField.hidden = false;
        onChange(true);
      } catch (error) {
        showProblem(error, this.#problems);
      }
    };
    this.#assetField.hidden = true;
    // Here Enter reads the log again; it does not start the analysis.
    this.#asset.addEventListener("keydown", (event) => event.stopPropagation());
    /** @type {HTMLElement} */
    this.element = h(
      "section",
      { class: "card", "aria-label": "The evidence" },
      h("header", {}, h("h2", {}, "Evidence"), uploadButton("Upload a log", false, upload)),
      this.#origin,
      this.#assetField,
      this.#table,
      this.#problems,
      this.#add,
    );
  }

  /** @param {LocalFile} log */
  load(log) {
    this.#log = log;
    this.#asset.value = "";
    this.#assetField.hidden = true;
    this.#awaitRows();
  }

  #awaitRows() {
    this.#setRows([], `From ${this.#log?.name}. The table fills once the server has read it.`);
  }

  /** Editing a row that was left would make the earlier asset's rows the evidence. */
  #assetChanged() {
    this.#awaitRows();
    this.#onChange(true);
  }

  /** @returns {Evidence} */
  read() {
    if (this.#log) return { log: toWire(this.#log), asset: this.#asset.value.trim() };
    const filled = this.#rows.filter(({ when, observed }) => (when.value + observed.value).trim() !== "");
    return {
      observations: filled.map(({ when, observed, place }) => {
        const blank = [when, observed].find((control) => control.value.trim() === "");
        if (blank) throw new FieldError(blank, `${place}: it needs both a time and what was observed`);
        return { windowText: when.value.trim(), observed: observed.value.trim(), place };
      }),
    };
  }

  /** @param {Evidence} sent @param {Observation[]} observations What the server made of it. */
  showRead(sent, observations) {
    if (!this.#log || JSON.stringify(sent) !== JSON.stringify(this.read())) return;
    const origin = `${counted(observations.length, "observation")} from ${this.#log.name}.`;
    if (observations.length > MOST_ROWS) return this.#setRows([], `${origin} That is too many to edit here.`);
    const rows = observations.map((each) => this.#row(windowSource(each), each.observed, each.place));
    // Replacing equal rows would take the keyboard's focus away.
    const contents = (/** @type {Row[]} */ all) =>
      JSON.stringify(all.map(({ when, observed }) => [when.value, observed.value]));
    if (rows.length === 0 || contents(rows) !== contents(this.#rows)) this.#setRows(rows, origin);
    this.#add.hidden = false;
  }

  /**
   * Whether the message begins with a place in the evidence.
   * @param {string} message
   */
  isPlaceOf(message) {
    return (
      this.#rows.some(({ place }) => isAt(message, place)) || (this.#log !== undefined && isAt(message, this.#log.name))
    );
  }

  /**
   * Shows an error below the row that it names, or else with the log's line.
   * @param {unknown} error
   */
  showError(error) {
    const { message, reason } = asApiError(error);
    const row = this.#rows.find(({ place }) => isAt(message, place) || overlapsAt(message, place));
    const element = problem(error, !row && this.#lineOfLog(message));
    if (row) {
      row.element.after(h("tr", { class: "problem-row" }, h("td", { colspan: 4 }, element)));
      blame(
        error instanceof FieldError ? error.control : reason === "INVALID_EVIDENCE" ? row.when : row.observed,
        element,
      );
    } else {
      fill(this.#problems, element);
    }
    element.scrollIntoView({ block: "nearest" });
  }

  /** @param {string} message */
  #lineOfLog(message) {
    const row = this.#log && rowInLog(message, this.#log.name);
    const text = this.#log && textOf(this.#log);
    // Rows are lines only in delimited text, and only while no quoted cell holds a line break.
    if (!row || !text || /^\s*[[{]/.test(text)) return undefined;
    return text.split("\n", row - 1).some((line) => line.split('"').length % 2 === 0) ? undefined : excerpt(text, row);
  }

  /** @param {string} whenText @param {string} observedText @param {string} place */
  #row(whenText, observedText, place) {
    const when = input({ class: "code", value: whenText });
    const observed = input({ class: "code", value: observedText });
    const remove = button(icon("remove"), () => this.#removeRow(row), { class: "quiet" });
    const element = h(
      "tr",
      {},
      h("th", { scope: "row" }),
      [when, observed, remove].map((control) => h("td", {}, control)),
    );
    /** @type {Row} */
    const row = { element, when, observed, remove, place };
    return row;
  }

  #addRow() {
    const row = this.#row("", "", "");
    this.#rows.push(row);
    this.#body.append(row.element);
    this.#table.hidden = false;
    this.#edited();
    row.when.focus();
  }

  /** @param {Row} row */
  #removeRow(row) {
    const index = this.#rows.indexOf(row);
    this.#rows.splice(index, 1);
    row.element.remove();
    clearProblems(this.element);
    this.#edited();
    (this.#rows[index]?.remove ?? this.#add).focus();
  }

  #edited() {
    this.#log = undefined;
    this.#assetField.hidden = true;
    this.#rows.forEach((row, index) => (row.place = `row ${index + 1}`));
    fill(this.#origin, "Oldest first. Write a number, a date or a range: 3..4.");
    this.#labelRows();
    this.#onChange(false);
  }

  /** @param {Row[]} rows @param {string} origin */
  #setRows(rows, origin) {
    this.#rows = rows;
    fill(
      this.#body,
      rows.map(({ element }) => element),
    );
    fill(this.#origin, origin);
    // Adding to an empty table would silently drop the log.
    this.#table.hidden = this.#add.hidden = rows.length === 0;
    this.#labelRows();
  }

  #labelRows() {
    this.#rows.forEach(({ element, when, observed, remove }, index) => {
      const number = String(index + 1);
      element.children[0].textContent = number;
      when.ariaLabel = `When, row ${number}`;
      observed.ariaLabel = `Observed, row ${number}`;
      remove.ariaLabel = `Remove row ${number}`;
    });
  }
}
