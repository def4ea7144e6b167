// An analysis of one asset or of all: its inputs on one side, its answer on the other.
/** @import {AnalyzeRequest, Fit} from "../api/types.js" */
/** @import {Handover} from "./inputs.js" */
import { rankingPanel } from "../ranking/panel.js";
import { FleetRun } from "../ranking/run.js";
import { fill, h, throttled } from "../ui/dom.js";
import { button, choice, heading } from "../ui/parts.js";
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
  /** Shown in place of the results. @type {ReturnType<typeof rankingPanel> | undefined} */
  #ranking;
  #answers = h("div", { class: "answers" }, this.#results.element);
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
  #rank = button("Rank all assets", () => this.rank());

  constructor() {
    const methods = choice(
      "Method",
      Object.entries(METHODS).map(([method, { label }]) => [method, label]),
      (method) => {
        this.#method = method;
        this.#draw();
      },
    );
    this.inputs.element.addEventListener("keydown", (event) => {
      const submits =
        event.key === "Enter" && (event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey);
      if (submits) void this.#analyze([this.#method]);
    });
    this.element = h(
      "div",
      { class: "analyze" },
      heading("Analyze", "Bound the risk of one asset, or of all, from a model and an inspection log"),
      h(
        "div",
        { class: "workbench" },
        this.inputs.element,
        h(
          "div",
          { class: "outputs" },
          h("div", { class: "run-bar" }, methods, this.#rank, this.#compare, this.#start),
          this.#problems,
          this.#answers,
        ),
      ),
    );
    this.#draw();
  }

  cancel() {
    this.#running?.abort();
  }

  rank() {
    return this.#perform((request, signal) => this.#rankAll(request, signal));
  }

  /** @param {string[]} methods */
  #analyze(methods) {
    return this.#perform((request, signal) => this.#runMethods(methods, request, signal));
  }

  /** @param {(request: AnalyzeRequest, signal: AbortSignal) => Promise<void>} work */
  async #perform(work) {
    if (this.#running) return;
    const { signal } = (this.#running = new AbortController());
    this.#draw();
    try {
      await this.inputs.ready();
      clearProblems(this.#problems);
      const request = this.inputs.submit();
      if (this.#outdated || JSON.stringify(request) !== this.#request) this.#runs.clear();
      this.#request = JSON.stringify(request);
      this.#outdated = false;
      // On a phone the answer is below the inputs.
      if (this.#answers.getBoundingClientRect().top > innerHeight / 2) this.#answers.scrollIntoView();
      await work(request, signal);
    } catch (error) {
      this.inputs.showError(error, this.#problems);
    }
    this.#running = undefined;
    this.#draw();
  }

  /**
   * One after the other, so that neither takes the other's cores.
   * @param {string[]} methods
   * @param {AnalyzeRequest} request
   * @param {AbortSignal} signal
   */
  async #runMethods(methods, request, signal) {
    const { evidence } = this.inputs;
    const inherited = evidence.inheritedWarnings;
    this.#ranking = undefined;
    fill(this.#answers, this.#results.element);
    for (const method of methods) this.#runs.delete(method);
    for (const method of methods) {
      if (signal.aborted) break;
      const run = new Run(method, request.question, inherited);
      this.#runs.set(method, run);
      this.#draw();
      await run.perform(request, signal, this.#redraw);
    }
  }

  /** @param {AnalyzeRequest} request @param {AbortSignal} signal */
  async #rankAll(request, signal) {
    const run = new FleetRun({ ...request.question, method: this.#method, estimateInfluence: false });
    this.#ranking = rankingPanel(run);
    fill(this.#answers, this.#ranking.element);
    this.#draw();
    await run.perform(request, signal, this.#redraw);
  }

  #draw() {
    this.#start.textContent = this.#running ? "Cancel" : "Analyze";
    this.#compare.ariaDisabled = this.#rank.ariaDisabled = String(this.#running !== undefined);
    this.#rank.hidden = !this.inputs.evidence.hasOwnLog;
    if (this.#ranking) this.#ranking.show(this.#outdated);
    else this.#results.show(this.#runs, this.#method, this.#outdated);
  }
}

/** What was typed and found stays while another view is shown. @type {Analyzer | undefined} */
let analyzer;

/**
 * Goes to Analyze, with these inputs in place of its own.
 * @param {Handover} handover
 * @param {{fit: Fit, property: string, ranks: boolean}} use
 */
export function openInAnalyze(handover, { fit, property, ranks }) {
  const shown = (analyzer ??= new Analyzer());
  shown.inputs.take(handover, fit, property);
  // Only once it is on the page can it scroll to its answer.
  if (ranks) addEventListener("hashchange", () => shown.rank(), { once: true });
  location.hash = "#/analyze";
}

/** @param {AbortSignal} signal */
export function analyzeView(signal) {
  const shown = (analyzer ??= new Analyzer());
  void shown.inputs.model.offerCatalog(signal);
  signal.addEventListener("abort", () => shown.cancel());
  return shown.element;
}
