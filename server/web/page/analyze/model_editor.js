// The model of an analysis: one of the server's, or files whose text can be edited.
/** @import {LocalFile} from "../api/files.js" */
/** @import {Definition, Fit, Model} from "../api/types.js" */
import { readModelFiles, textOf, toWire } from "../api/files.js";
import { asApiError, idOf, list } from "../api/http.js";
import { FitField } from "../fit/fit_field.js";
import { constantsText, openConstantsText } from "../log/format.js";
import { fill, h } from "../ui/dom.js";
import { constantsIn, field, FieldError, input, options, uploadButton } from "../ui/fields.js";
import { blame, clearProblems, problem, showProblem } from "../ui/problem.js";
import { placeInModel } from "./places.js";
import { excerpt } from "./source_parts.js";

/**
 * What an editor holds, apart from any fit.
 * @typedef {object} ModelSnapshot
 * @property {LocalFile[]} files
 * @property {string} text Of the main file. Empty if it is not shown.
 * @property {Model | undefined} offered The server's model, if one is chosen in place of the files.
 * @property {string} constants As they were typed.
 */

const MOST_EDITED_BYTES = 300_000;

export class ModelEditor {
  /** @type {LocalFile[]} */
  #files = [{ name: "model", bytes: new Uint8Array() }];
  #source = h("select", { "aria-label": "Model", onchange: () => this.#show() }, options([["", "model"]]));
  #text = h("textarea", { "aria-label": "Model text", wrap: "off", spellcheck: "false", autocapitalize: "off" });
  #gutter = h("pre", { class: "gutter", "aria-hidden": "true" });
  #editor = h("div", { class: "editor" }, this.#gutter, this.#text);
  #constants = input({ class: "code", placeholder: "none, or N=4, rate=0.5" });
  #constantsHint = h("span");
  #constantsField = field("Constants", this.#constants, this.#constantsHint);
  #fit = new FitField();
  #whenEmpty;
  #problems = h("div");
  /** The server's models by name. @type {Map<string, Model>} */
  #offered = new Map();

  /**
   * @param {() => void} onUpload
   * @param {{takesFit: boolean, whenEmpty: string, action?: HTMLElement}} use The action goes beside the upload.
   */
  constructor(onUpload, { takesFit, whenEmpty, action }) {
    this.#whenEmpty = whenEmpty;
    const upload = async (/** @type {File[]} */ files) => {
      clearProblems(this.element);
      try {
        this.load(await readModelFiles(files));
        onUpload();
      } catch (error) {
        showProblem(error, this.#problems);
      }
    };
    this.#text.addEventListener("scroll", () => (this.#gutter.scrollTop = this.#text.scrollTop));
    this.#text.addEventListener("input", () => {
      this.#files[0] = { name: this.#files[0].name, bytes: new TextEncoder().encode(this.#text.value) };
      this.#numberLines();
    });
    /** @type {HTMLElement} */
    this.element = h(
      "section",
      { class: "card", "aria-label": "The model" },
      h(
        "header",
        {},
        h("h2", {}, "Model"),
        h("div", { class: "actions" }, action, uploadButton("Upload a model", true, upload)),
      ),
      this.#source,
      this.#editor,
      this.#problems,
      this.#constantsField,
      takesFit && this.#fit.element,
    );
    // They may be about the constants that it now gives.
    this.#fit.element.addEventListener("change", () => clearProblems(this.#problems));
  }

  /**
   * Offers the server's models too. If they cannot be listed, the banner says why.
   * @param {AbortSignal} signal
   */
  async offerCatalog(signal) {
    const models = /** @type {Model[] | undefined} */ (
      await list("v1/models", "models", { signal }).catch(() => undefined)
    );
    if (!models) return;
    const chosen = this.#source.value;
    const before = this.#offered.get(chosen)?.createTime;
    this.#offer(models, chosen);
    // If the chosen one was deleted or replaced, an answer is about another model than the one shown.
    if (this.#offered.get(chosen)?.createTime !== before)
      this.#source.dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** @param {Model[]} models @param {string} chosen */
  #offer(models, chosen) {
    this.#offered = new Map(models.map((model) => [model.name, model]));
    fill(
      this.#source,
      this.#source.options[0],
      options(models.map(({ name }) => [name, `${idOf(name)} (on the server)`])),
    );
    this.#source.value = this.#offered.has(chosen) ? chosen : "";
    this.#show();
  }

  /** @returns {ModelSnapshot} */
  snapshot() {
    const offered = this.#offered.get(this.#source.value);
    const text = offered || this.#text.readOnly ? "" : this.#text.value;
    return { files: [...this.#files], text, offered, constants: this.#constants.value };
  }

  /** @param {ModelSnapshot} snapshot @param {Fit} fit */
  restore({ files, offered, constants }, fit) {
    this.load([...files]);
    this.#constants.value = constants;
    this.#fit.write(fit);
    if (offered) this.#offer([offered], offered.name);
  }

  /** @param {LocalFile[]} files The main one first. */
  load(files) {
    this.#files = files;
    this.#source.options[0].textContent = files.map(({ name }) => name).join(", ");
    this.#source.value = "";
    this.#constants.value = "";
    this.#fit.write(undefined);
    const text = files[0].bytes.length <= MOST_EDITED_BYTES ? textOf(files[0]) : undefined;
    this.#text.readOnly = text === undefined;
    this.#text.value = text ?? "This file is too large to show, or is not text.";
    this.#text.setSelectionRange(0, 0);
    this.#text.scrollTo(0, 0);
    this.#numberLines();
    this.#show();
  }

  /** Those under "Constants", even if the rest cannot be read yet. */
  typedNames() {
    return new Set(this.#constants.value.split(",").map((pair) => pair.split("=")[0].trim()));
  }

  /** @param {Record<string, string>} constants Those that were typed go first. */
  addConstants(constants) {
    const typed = this.#constants.value.trim();
    const named = this.typedNames();
    const added = constantsText(Object.fromEntries(Object.entries(constants).filter(([name]) => !named.has(name))));
    if (added) this.#constants.value = typed ? `${typed}, ${added}` : added;
  }

  /**
   * A model on the server takes its `constants` with the evidence.
   * @returns {{model?: string, definition?: Definition, constants?: Record<string, string>}}
   */
  read() {
    const model = this.#source.value;
    const open = this.#offered.get(model)?.openConstants;
    if (open?.length === 0) return { model };
    if (open) return { model, constants: this.#fit.addValuesTo(constantsIn(this.#constants), open) };
    if (this.#files[0].bytes.length === 0) throw new FieldError(this.#editor, this.#whenEmpty);
    const source = { files: this.#files.map(toWire), constants: constantsIn(this.#constants), fit: this.#fit.read() };
    return { definition: { source } };
  }

  /**
   * Whether the message begins with a place in the model.
   * @param {string} message
   */
  isPlaceOf(message) {
    return this.#files.some(({ name }) => placeInModel(message, name));
  }

  /**
   * Shows an error about the model, at its line if it names one.
   * @param {unknown} error
   */
  showError(error) {
    const { message } = asApiError(error);
    const file = this.#files.find(({ name }) => placeInModel(message, name));
    const place = file && placeInModel(message, file.name);
    const element = problem(error, place && excerpt(textOf(file), place.line, place.column));
    fill(this.#problems, element);
    if (place && file === this.#files[0] && !this.#text.readOnly) {
      const lines = this.#text.value.split("\n");
      const start = lines.slice(0, place.line - 1).reduce((sum, line) => sum + line.length + 1, 0);
      blame(this.#text, element);
      const caret = start + Math.min((place.column ?? 1) - 1, lines[place.line - 1]?.length ?? 0);
      this.#text.setSelectionRange(caret, caret);
      this.#text.scrollTop = (place.line - 4) * parseFloat(getComputedStyle(this.#text).lineHeight);
      this.#numberLines(place.line);
    }
    element.scrollIntoView({ block: "nearest" });
  }

  #show() {
    const open = this.#offered.get(this.#source.value)?.openConstants;
    this.#editor.hidden = this.#source.value !== "";
    this.#constantsField.hidden = this.#fit.element.hidden = open?.length === 0;
    this.#fit.setForCatalog(open !== undefined);
    fill(this.#constantsHint, open && openConstantsText(open));
  }

  /** @param {number} [faulty] */
  #numberLines(faulty) {
    const numbers = this.#text.value.split("\n").map((_, index) => `${index + 1}\n`);
    if (faulty)
      fill(
        this.#gutter,
        numbers.slice(0, faulty - 1).join(""),
        h("mark", {}, numbers[faulty - 1]),
        numbers.slice(faulty).join(""),
      );
    else fill(this.#gutter, numbers.join(""));
    this.#gutter.scrollTop = this.#text.scrollTop;
  }
}
