// A single analysis: its inputs on one side, its answer on the other.
import { h, throttled } from "../ui/dom.js";
import { button, heading } from "../ui/parts.js";
import { clearProblems } from "../ui/problem.js";
import { AnalysisInputs } from "./inputs.js";
import { resultsPanel } from "./results.js";
import { METHODS, Run } from "./run.js";

const REDRAW_MS = 80;

class Analyzer {
  /** By method. They all answer the same request. @type {Map<string, Run>} */
  #runs = new Map();
  #request = "";
  #outdated = false;
  #method = "METHOD_ENVELOPE";
  /** @type {AbortController | undefined} */
  #running;

  #results = resultsPanel();
  #redraw = throttled(() => this.#draw(), REDRAW_MS);
  inputs = new AnalysisInputs(() => {
    this.#outdated = true;
    this.#redraw();
  });
  #problems = h("div");
  // One button, so that the keyboard's focus stays on it.
  #start = button("Analyze", () => (this.#running ? this.cancel() : this.#analyze([this.#method])), {
    class: "primary start",
  });
  #compare = button("Compare both", () => this.#analyze(Object.keys(METHODS)));

  constructor() {
    const choose = (/** @type {string} */ method) => () => {
      this.#method = method;
      this.#draw();
    };
    const methods = h(
      "div",
      { class: "switch", role: "radiogroup", "aria-label": "Method" },
      Object.entries(METHODS).map(([method, { label }]) =>
        h(
          "label",
          {},
          h("input", { type: "radio", name: "method", checked: method === this.#method, onchange: choose(method) }),
          label,
        ),
      ),
    );
    this.inputs.element.addEventListener("keydown", (event) => {
      const submits =
        event.key === "Enter" && (event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey);
      if (submits) void this.#analyze([this.#method]);
    });
    this.element = h(
      "div",
      { class: "analyze" },
      heading("Analyze", "Bound one asset’s risk from a model and an inspection log"),
      h(
        "div",
        { class: "workbench" },
        this.inputs.element,
        h(
          "div",
          { class: "outputs" },
          h("div", { class: "run-bar" }, methods, this.#compare, this.#start),
          this.#problems,
          this.#results.element,
        ),
      ),
    );
    this.#draw();
  }

  cancel() {
    this.#running?.abort();
  }

  /**
   * One after the other, so that neither takes the other's cores.
   * @param {string[]} methods
   */
  async #analyze(methods) {
    if (this.#running) return;
    const { signal } = (this.#running = new AbortController());
    this.#draw();
    try {
      await this.inputs.ready();
      this.inputs.reset();
      clearProblems(this.#problems);
      const request = this.inputs.read();
      if (this.#outdated || JSON.stringify(request) !== this.#request) this.#runs.clear();
      this.#request = JSON.stringify(request);
      this.#outdated = false;
      for (const method of methods) this.#runs.delete(method);
      // On a phone the answer is below the inputs.
      if (this.#results.element.getBoundingClientRect().top > innerHeight / 2) this.#results.element.scrollIntoView();
      for (const method of methods) {
        if (signal.aborted) break;
        const run = new Run(method, request.question);
        this.#runs.set(method, run);
        this.#draw();
        await run.perform(request, signal, () => {
          if (run.updates.length === 1) this.inputs.evidence.showRead(request.evidence, run.observations);
          this.#redraw();
        });
      }
    } catch (error) {
      this.inputs.showError(error, this.#problems);
    }
    this.#running = undefined;
    this.#draw();
  }

  #draw() {
    this.#start.textContent = this.#running ? "Cancel" : "Analyze";
    this.#compare.ariaDisabled = String(this.#running !== undefined);
    this.#results.show(this.#runs, this.#method, this.#outdated);
  }
}

/** What was typed and found stays while another view is shown. @type {Analyzer | undefined} */
let analyzer;

/** @param {AbortSignal} signal */
export function analyzeView(signal) {
  const shown = (analyzer ??= new Analyzer());
  void shown.inputs.model.offerCatalog(signal);
  signal.addEventListener("abort", () => shown.cancel());
  return shown.element;
}
