// The evidence of an analysis, as a table. An uploaded log is sent as it is until the table is edited.
/** @import {LocalFile} from "../api/files.js" */
/** @import {Evidence, InspectedLog, InspectLogRequest, LogFormat, Remark} from "../api/types.js" */
import { readFile, textOf, toWire } from "../api/files.js";
import { asApiError } from "../api/http.js";
import { seenIn } from "../format/observation.js";
import { windowSource } from "../format/time.js";
import { problemsText, sizeText, warningsOf } from "../log/format.js";
import { FormatFields } from "../log/format_fields.js";
import { warningBox } from "../log/remarks.js";
import { understoodButton } from "../log/understood.js";
import { fill, h } from "../ui/dom.js";
import { field, FieldError, input, newId, options, uploadButton } from "../ui/fields.js";
import { button, icon, note, tableHead } from "../ui/parts.js";
import { blame, clearProblems, problem, showProblem } from "../ui/problem.js";
import { isAt, rowInLog } from "./places.js";
import { excerpt } from "./source_parts.js";

/**
 * @typedef {object} Row
 * @property {HTMLElement} element
 * @property {HTMLInputElement} when
 * @property {HTMLInputElement} observed
 * @property {HTMLInputElement} action
 * @property {HTMLElement} remove
 * @property {string} place
 */

/** @param {Row} row */
const textsOf = ({ when, observed, action }) => [when, observed, action].map(({ value }) => value.trim());

/**
 * The control that the server's error is most likely about.
 * @param {Row} row
 * @param {{reason: string, message: string}} error
 */
function culprit(row, { reason, message }) {
  const [, observed, action] = textsOf(row);
  const namesAction = action !== "" && /\baction\b/.test(message);
  if (reason === "INVALID_EVIDENCE" && !namesAction) return row.when;
  return namesAction || observed === "" ? row.action : row.observed;
}

const HINT =
  "Windows may overlap. Observed may be an event, such as becomes(failed). An action is new, or an update such as " +
  "(wear'=0).";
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
    h("table", { class: "evidence" }, tableHead(["Row", "When", "Observed", "Action", "Remove"]), this.#body),
    h("p", { class: "hint" }, HINT),
  );
  #origin = note();
  #assets = h("datalist", { id: newId() });
  #asset = input({ placeholder: "if the log has several", list: this.#assets.id });
  #format = new FormatFields();
  #reading = h("div", { hidden: true, onchange: () => this.#readingChanged() });
  /** The last reading of the log, which outlives it once the table is edited. @type {InspectedLog | undefined} */
  #read;
  #warnings = h("div");
  #add = button([icon("add"), "Add a row"], () => this.#addRow(), { class: "small" });
  #problems = h("div");
  /** Those of the last reading, as against an analysis’s. @type {HTMLElement | undefined} */
  #readProblems;
  #owner;

  /**
   * @param {object} owner
   * @param {() => void} owner.onLog There is a log for the server to read.
   * @param {(constants: Record<string, string>) => void} owner.onEdit With those that a dropped log gave.
   * @param {() => InspectLogRequest} owner.inspectRequest
   */
  constructor(owner) {
    this.#owner = owner;
    const upload = async (/** @type {File[]} */ [file]) => {
      clearProblems(this.element);
      try {
        this.load(await readFile(file), true);
        owner.onLog();
      } catch (error) {
        showProblem(error, this.#problems);
      }
    };
    fill(
      this.#reading,
      field("Asset", this.#asset),
      this.#assets,
      this.#format.element,
      understoodButton(owner.inspectRequest),
    );
    // Here Enter reads the log again; it does not start the analysis.
    this.#reading.addEventListener("keydown", (event) => event.stopPropagation());
    /** @type {HTMLElement} */
    this.element = h(
      "section",
      { class: "card", "aria-label": "The evidence" },
      h("header", {}, h("h2", {}, "Evidence"), uploadButton("Upload a log", false, upload)),
      this.#origin,
      this.#reading,
      this.#warnings,
      this.#table,
      this.#problems,
      this.#add,
    );
  }

  get hasLog() {
    return this.#log !== undefined;
  }

  /** Whether the evidence is a log that was uploaded. */
  get hasOwnLog() {
    return !this.#reading.hidden;
  }

  /**
   * An edited table no longer gets the server's warnings, but is as doubtful as the log that filled it.
   * @returns {Remark[]}
   */
  get inheritedWarnings() {
    return this.#log ? [] : warningsOf(this.#read?.remarks ?? []);
  }

  /**
   * The format stays for the user's next log, which is often the same one, mended.
   * @param {LocalFile} log
   * @param {boolean} isOwn
   */
  load(log, isOwn) {
    this.#log = log;
    this.#asset.value = "";
    this.#reading.hidden = !isOwn;
    fill(this.#assets);
    this.#format.offer([]);
    if (!isOwn) this.#format.write();
    this.#awaitRows();
  }

  /** @param {LogFormat | undefined} format */
  writeFormat(format) {
    this.#format.write(format);
  }

  #awaitRows() {
    this.#read = undefined;
    fill(this.#warnings);
    this.#setRows([], `From ${this.#log?.name}. The table fills once the server has read it.`);
  }

  /** Editing a row that was left would make the rows of the earlier reading the evidence. */
  #readingChanged() {
    this.#awaitRows();
    this.#owner.onLog();
  }

  /** @returns {Evidence} */
  read() {
    if (this.#log) return { log: toWire(this.#log), asset: this.#asset.value.trim(), logFormat: this.#format.read() };
    const filled = this.#rows.filter((row) => textsOf(row).join("") !== "");
    return {
      observations: filled.map((row) => {
        const [windowText, observed, action] = textsOf(row);
        const blank = windowText === "" ? row.when : observed + action === "" && row.observed;
        if (blank) throw new FieldError(blank, `${row.place}: it needs a time, and what was observed or done`);
        return { windowText, observed, action, place: row.place };
      }),
    };
  }

  /** @param {InspectedLog} read What the server made of the log. */
  showRead(read) {
    if (!this.#log) return;
    this.#read = read;
    this.#format.offer(read.columns);
    if (this.#asset.value === "") fill(this.#assets, options(read.assets.map(({ name }) => [name, ""])));
    fill(this.#warnings, warningBox(read.remarks));
    const origin = `${sizeText(read)} from ${this.#log.name}.`;
    const observations = read.assets[0]?.observations ?? [];
    this.#readProblems?.remove();
    const problems = problemsText(read);
    this.#readProblems = problems ? problem(problems, this.#lineOfLog(problems)) : undefined;
    if (problems) fill(this.#problems, this.#readProblems);
    // A table without the rows that could not be read would invite dropping them unseen.
    if (read.problemCount > 0) return this.#setRows([], origin);
    if (read.assetCount > 1) return this.#setRows([], `${origin} Choose an asset, or rank them all.`);
    if (read.observationCount > Math.min(observations.length, MOST_ROWS))
      return this.#setRows([], `${origin} That is too many to edit here.`);
    const rows = observations.map((each) => this.#row([windowSource(each), seenIn(each), each.action], each.place));
    // Replacing equal rows would take the keyboard's focus away.
    const contents = (/** @type {Row[]} */ all) => JSON.stringify(all.map(textsOf));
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
    const row = this.#rows.find(({ place }) => isAt(message, place));
    const element = problem(error, !row && this.#lineOfLog(message));
    if (row) {
      row.element.after(h("tr", { class: "problem-row" }, h("td", { colspan: 5 }, element)));
      blame(error instanceof FieldError ? error.control : culprit(row, { reason, message }), element);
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

  /** @param {string[]} texts When, observed and action. @param {string} place */
  #row(texts, place) {
    const [when, observed, action] = texts.map((value) => input({ class: "code", value }));
    action.placeholder = "no action";
    const remove = button(icon("remove"), () => this.#removeRow(row), { class: "quiet" });
    const element = h(
      "tr",
      {},
      h("th", { scope: "row" }),
      [when, observed, action, remove].map((control) => h("td", {}, control)),
    );
    /** @type {Row} */
    const row = { element, when, observed, action, remove, place };
    return row;
  }

  #addRow() {
    const row = this.#row(["", "", ""], "");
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
    const constants = (this.#log && this.#read?.assets[0]?.constants) ?? {};
    this.#log = undefined;
    this.#reading.hidden = true;
    this.#rows.forEach((row, index) => (row.place = `row ${index + 1}`));
    fill(this.#origin, "Oldest first. Write a number, a date or a range: 3..4.");
    this.#labelRows();
    this.#owner.onEdit(constants);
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
    this.#rows.forEach(({ element, when, observed, action, remove }, index) => {
      const number = String(index + 1);
      element.children[0].textContent = number;
      when.ariaLabel = `When, row ${number}`;
      observed.ariaLabel = `Observed, row ${number}`;
      action.ariaLabel = `Action, row ${number}`;
      remove.ariaLabel = `Remove row ${number}`;
    });
  }
}
