// Learning a model's constants from a log: the inputs on one side, the fit and its uses on the other.
/** @import {Handover} from "../analyze/inputs.js" */
/** @import {FreeParameter} from "../api/types.js" */
import { openInAnalyze } from "../analyze/view.js";
import { openAddModel } from "../catalog/model_form.js";
import { h, throttled } from "../ui/dom.js";
import { field, input } from "../ui/fields.js";
import { button, card, heading, note } from "../ui/parts.js";
import { clearProblems } from "../ui/problem.js";
import { FitInputs } from "./inputs.js";
import { firstPropertyFor } from "./model_names.js";
import { fitPanel } from "./panel.js";
import { FitRun } from "./run.js";

const REDRAW_MS = 80;

class Fitter {
  /** @type {FitRun | undefined} */
  #run;
  /** The inputs that the run had, whatever has been typed since. @type {Handover | undefined} */
  #handover;
  #outdated = false;
  /** @type {AbortController | undefined} */
  #running;

  #property = input({ class: "code" });
  #addModel = button("Add the model to the server", () => this.#openAddModel());
  #uses = h(
    "div",
    {},
    field("Property", this.#property, "What to ask. Its times are in the model’s unit."),
    h(
      "div",
      { class: "actions uses" },
      button("Rank all assets", () => this.#openInAnalyze(true), { class: "primary" }),
      button("Open in Analyze", () => this.#openInAnalyze(false)),
      this.#addModel,
    ),
  );
  #keepsFit = note("The model on the server keeps its earlier fit. Download this one, and add the model with it.");
  #panel = fitPanel(card("Use the fit", this.#uses, this.#keepsFit));
  #answers = h("div", { class: "answers" }, this.#panel.element);
  #redraw = throttled(() => this.#draw(), REDRAW_MS);
  inputs = new FitInputs(() => {
    this.#outdated = true;
    this.#redraw();
  });
  #problems = h("div");
  // One button, so that the keyboard's focus stays on it.
  #start = button("Fit", () => (this.#running ? this.cancel() : this.#perform()), { class: "primary start" });

  constructor() {
    this.inputs.element.addEventListener("keydown", (event) => {
      const isLine = event.target instanceof HTMLInputElement && event.target.type === "text";
      if (event.key === "Enter" && (isLine || event.ctrlKey || event.metaKey)) void this.#perform();
    });
    this.element = h(
      "div",
      { class: "analyze fit" },
      heading(
        "Fit",
        "Learn a model’s rates from the fleet’s own log",
        button("Load an example", () => this.inputs.loadExample()),
      ),
      h(
        "div",
        { class: "workbench" },
        this.inputs.element,
        h("div", { class: "outputs" }, h("div", { class: "run-bar" }, this.#start), this.#problems, this.#answers),
      ),
    );
    this.#draw();
  }

  cancel() {
    this.#running?.abort();
  }

  async #perform() {
    if (this.#running) return;
    const { signal } = (this.#running = new AbortController());
    clearProblems(this.#problems);
    try {
      const { request, handover } = await this.inputs.submit();
      this.#run = new FitRun();
      this.#handover = handover;
      this.#outdated = false;
      this.#offerUses(handover.model, request.parameters);
      this.#draw();
      // On a phone the result is below the inputs, and on a desk the last input is below the result.
      const { top } = this.#answers.getBoundingClientRect();
      if (top < 0 || top > innerHeight / 2) this.#answers.scrollIntoView();
      await this.#run.perform(request, signal, this.#redraw);
    } catch (error) {
      this.inputs.showError(error, this.#problems);
    }
    this.#running = undefined;
    this.#draw();
  }

  /** @param {Handover["model"]} model @param {FreeParameter[]} parameters */
  #offerUses({ text, offered }, parameters) {
    // It changes what the field shows only until the user has typed there.
    this.#property.defaultValue = firstPropertyFor(text);
    this.#addModel.hidden = offered !== undefined;
    this.#uses.hidden = parameters.some(({ name }) => offered?.fittedConstants.includes(name));
    this.#keepsFit.hidden = !this.#uses.hidden;
  }

  /** @param {boolean} ranks */
  #openInAnalyze(ranks) {
    const fit = this.#run?.last?.fit;
    if (fit && this.#handover) openInAnalyze(this.#handover, { fit, property: this.#property.value, ranks });
  }

  #openAddModel() {
    const fit = this.#run?.last?.fit;
    if (!fit || !this.#handover) return;
    const { files, constants } = this.#handover.model;
    openAddModel(undefined, { files, constants, fit });
  }

  #draw() {
    this.#start.textContent = this.#running ? "Cancel" : "Fit";
    this.#panel.show(this.#run, this.#outdated);
  }
}

/** What was typed and found stays while another view is shown. @type {Fitter | undefined} */
let fitter;

/** @param {AbortSignal} signal */
export function fitView(signal) {
  const shown = (fitter ??= new Fitter());
  void shown.inputs.model.offerCatalog(signal);
  signal.addEventListener("abort", () => shown.cancel());
  return shown.element;
}
