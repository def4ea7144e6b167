// The one control for a fit that gives a model's constants, wherever constants are typed.
/** @import {Fit} from "../api/types.js" */
import { readFile } from "../api/files.js";
import { estimateText, misgivingsOf, unitText, valuesOf } from "../format/fit.js";
import { fill, h } from "../ui/dom.js";
import { notifyChange, uploadButton } from "../ui/fields.js";
import { button, note, warning } from "../ui/parts.js";
import { clearProblems, showProblem } from "../ui/problem.js";
import { parseFit } from "./fit_file.js";

const VALUES_ONLY =
  "A model on the server takes only the values, so answers get no estimated range. For that, add the model with " +
  "the fit.";

/** Like a native control, its element fires `input` and `change`. */
export class FitField {
  /** @type {Fit | undefined} */
  #fit;
  #upload = uploadButton("Load a fit", false, ([file]) => this.#load(file));
  #remove = button("Remove the fit", () => this.#load(undefined), { class: "link" });
  #about = h("div");
  #valuesOnly = note(VALUES_ONLY);
  #isForCatalog = false;
  #problems = h("div");
  element = h(
    "div",
    { class: "fit-field" },
    h("div", { class: "actions" }, this.#upload, this.#remove),
    this.#about,
    this.#valuesOnly,
    this.#problems,
  );

  /** @param {Fit} [fit] */
  constructor(fit) {
    this.write(fit);
  }

  read() {
    return this.#fit;
  }

  /**
   * For a model on the server, which takes no fit.
   * @param {Record<string, string> | undefined} typed They go first.
   * @param {string[]} open The constants that it leaves open.
   */
  addValuesTo(typed, open) {
    return this.#fit ? { ...valuesOf(this.#fit, open), ...typed } : typed;
  }

  /** @param {Fit | undefined} fit */
  write(fit) {
    this.#fit = fit;
    this.#remove.hidden = !fit;
    this.setForCatalog(this.#isForCatalog);
    if (!fit) return fill(this.#about);
    const values = [
      ...fit.parameters.map((parameter) => `${parameter.name}=${estimateText(parameter)}`),
      ...Object.entries(fit.constants).map(([name, value]) => `${name}=${value}`),
    ];
    fill(
      this.#about,
      h(
        "div",
        { class: "chips" },
        values.map((value) => h("code", {}, value)),
      ),
      note(`From a fit. A value under “Constants” overrides it. ${unitText(fit)}`),
      warning("Do not rely on all of this fit.", misgivingsOf(fit)),
    );
  }

  /** @param {boolean} isForCatalog Whether the model is one on the server. */
  setForCatalog(isForCatalog) {
    this.#isForCatalog = isForCatalog;
    this.#valuesOnly.hidden = !isForCatalog || !this.#fit;
  }

  /** @param {File | undefined} file */
  async #load(file) {
    clearProblems(this.#problems);
    try {
      this.write(file && parseFit(await readFile(file)));
      if (!file) this.#upload.querySelector("button")?.focus();
      notifyChange(this.element);
    } catch (error) {
      showProblem(error, this.#problems);
    }
  }
}
