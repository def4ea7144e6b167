// "How to read the log": the one control for a LogFormat, wherever a log is read.
/** @import {Column, LegendEntry, LogFormat, WireFile} from "../api/types.js" */
import { download } from "../analyze/downloads.js";
import { readFile, toWire } from "../api/files.js";
import { counted } from "../format/numbers.js";
import { fill, h } from "../ui/dom.js";
import { checkField, field, input, newId, notifyChange, options, uploadButton } from "../ui/fields.js";
import { button, icon } from "../ui/parts.js";
import { clearProblems, showProblem } from "../ui/problem.js";
import { legendCsv, ROLES, roleText, unlessEmpty } from "./format.js";

/**
 * The server's advice names flags, so each control shows its own.
 * @param {string} flag
 * @param {string} text
 */
const hint = (flag, text) => h("span", {}, h("code", {}, flag), `: ${text}`);

/** Like a native control, its element fires `input` and `change`. */
export class FormatFields {
  /** @type {Set<{role: HTMLSelectElement, heading: HTMLInputElement}>} */
  #columns = new Set();
  #columnRows = h("div");
  #headings = h("datalist", { id: newId() });
  #add = button([icon("add"), "Name a column"], () => this.#addColumn().role.focus(), { class: "small" });
  /** @type {WireFile | undefined} */
  #legend;
  #legendName = h("span", { class: "actions" });
  /** Those that came with a drafted model. @type {LegendEntry[]} */
  #draftedLegend = [];
  /** The file whose codes are among them. @type {WireFile | undefined} */
  #replacedLegend;
  #draftedLegendName = h("div", { class: "actions" });
  #legendProblems = h("div");
  #sheets = h("textarea", { rows: 2, spellcheck: "false" });
  #wholeDays = h("input", { type: "checkbox" });
  #fillDown = h("input", { type: "checkbox" });
  #inUse = h("span");

  constructor() {
    const group = (/** @type {string} */ name, /** @type {HTMLElement[]} */ ...content) =>
      h("fieldset", {}, h("legend", {}, name), content);
    /** @type {HTMLElement} */
    this.element = h(
      "details",
      { class: "log-format", oninput: () => this.#show() },
      h("summary", {}, "How to read the log", this.#inUse),
      group(
        "Columns",
        h(
          "p",
          { class: "hint" },
          hint(
            "--column",
            "roles that you leave out are found from the headings. “new” holds the dates when an asset was new.",
          ),
        ),
        this.#columnRows,
        this.#add,
        this.#headings,
      ),
      group(
        "Legend",
        h(
          "p",
          { class: "hint" },
          hint("--legend", "what the codes mean: a table of column, value, observed and action."),
        ),
        h(
          "div",
          { class: "actions" },
          uploadButton("Upload a legend", false, ([file]) => this.#loadLegend(file)),
          this.#legendName,
        ),
        this.#draftedLegendName,
        this.#legendProblems,
      ),
      field("Sheets", this.#sheets, hint("--sheet", "the sheets of a workbook, one name on each line.")),
      checkField("Whole days", this.#wholeDays, hint("--whole-days", "a timestamp at midnight stands for that day.")),
      checkField("Fill down", this.#fillDown, hint("--fill-down", "a row without an asset belongs to the one above.")),
    );
  }

  /** @returns {LogFormat | undefined} */
  read() {
    const columns = [...this.#columns].map(({ role, heading }) => ({
      role: role.value,
      heading: heading.value.trim(),
    }));
    return unlessEmpty({
      columns: columns.filter(({ heading }) => heading !== ""),
      legend: this.#draftedLegend,
      legendFile: this.#legend === this.#replacedLegend ? undefined : this.#legend,
      sheets: this.#sheets.value.split("\n").filter((name) => name.trim() !== ""),
      wholeDays: this.#wholeDays.checked,
      fillDown: this.#fillDown.checked,
    });
  }

  /**
   * Without an earlier draft's legend, which would hide the log's own codes.
   * @returns {LogFormat}
   */
  readForDraft() {
    return { ...this.read(), legend: [], legendFile: this.#legend };
  }

  /**
   * Suggests the log's headings. Any other can be typed, since a log that cannot be read yet gives none.
   * @param {Column[]} columns
   */
  offer(columns) {
    fill(this.#headings, options(columns.map((column) => [column.heading, roleText(column)])));
  }

  /** @param {LogFormat} [format] */
  write({ columns = [], legend = [], legendFile, sheets = [], wholeDays = false, fillDown = false } = {}) {
    this.#columns.clear();
    fill(this.#columnRows);
    for (const column of columns) {
      const { role, heading } = this.#addColumn();
      role.value = column.role;
      heading.value = column.heading;
    }
    this.#sheets.value = sheets.join("\n");
    this.#wholeDays.checked = wholeDays;
    this.#fillDown.checked = fillDown;
    this.setDraftedLegend(legend);
    this.#replacedLegend = undefined;
    this.#legend = legendFile;
    this.#show();
  }

  /** @param {LegendEntry[]} entries They stand for the present file, and apply beside a later one. */
  setDraftedLegend(entries) {
    this.#draftedLegend = entries;
    this.#replacedLegend = entries.length > 0 ? this.#legend : undefined;
    const remove = () => {
      this.setDraftedLegend([]);
      notifyChange(this.element);
    };
    fill(
      this.#draftedLegendName,
      entries.length > 0 && [
        h("span", { class: "hint" }, `${counted(entries.length, "code")} from the draft:`),
        button("Download them", () => download("legend.csv", "text/csv", legendCsv(entries)), { class: "link" }),
        button("Remove them", remove, { class: "link" }),
      ],
    );
    this.#show();
  }

  #addColumn() {
    const role = h("select", { "aria-label": "Role" }, options(ROLES));
    const heading = input({ "aria-label": "Heading", placeholder: "its heading", list: this.#headings.id });
    const column = { role, heading };
    const remove = () => {
      this.#columns.delete(column);
      row.remove();
      this.#add.focus();
      notifyChange(this.element);
    };
    const row = h(
      "div",
      { class: "column" },
      role,
      heading,
      button(icon("remove"), remove, { class: "quiet", "aria-label": "Remove this column" }),
    );
    this.#columns.add(column);
    this.#columnRows.append(row);
    return column;
  }

  /** @param {File | undefined} file */
  async #loadLegend(file) {
    clearProblems(this.#legendProblems);
    try {
      this.#legend = file && toWire(await readFile(file));
      notifyChange(this.element);
    } catch (error) {
      showProblem(error, this.#legendProblems);
    }
  }

  #show() {
    // The control may be folded away while it still applies.
    this.#inUse.textContent = this.read() ? " (in use)" : "";
    fill(
      this.#legendName,
      this.#legend && [
        h("code", {}, this.#legend.name),
        button("Remove the legend", () => this.#loadLegend(undefined), { class: "link" }),
      ],
    );
  }
}
