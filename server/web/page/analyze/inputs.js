// The inputs of an analysis. An error is shown at the input that caused it.
/** @import {AnalyzeRequest} from "../api/types.js" */
import { asApiError, stream } from "../api/http.js";
import { h } from "../ui/dom.js";
import { field, FieldError, options } from "../ui/fields.js";
import { clearProblems, showProblem } from "../ui/problem.js";
import { EvidenceEditor } from "./evidence_editor.js";
import { exampleFile, EXAMPLES } from "./examples.js";
import { ModelEditor } from "./model_editor.js";
import { questionFields } from "./question_fields.js";

export class AnalysisInputs {
  model = new ModelEditor(() => this.#replaced());
  evidence = new EvidenceEditor((readLog) => (readLog ? this.#replaced() : this.#onChange()));
  #question = questionFields();
  #example = h(
    "select",
    { onchange: () => this.#loadExample() },
    h("option", { value: "", disabled: true }, "Your own files"),
    options(EXAMPLES.map(({ title }, index) => [String(index), title])),
  );
  #problems = h("div");
  #preparing = new AbortController();
  #onChange;
  #loadingExample = Promise.resolve();

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    this.element = h(
      "div",
      { class: "inputs", oninput: onChange },
      h("section", { class: "card", "aria-label": "Examples" }, field("Example", this.#example), this.#problems),
      this.model.element,
      this.evidence.element,
      this.#question.element,
    );
    this.#example.value = "0";
    this.#loadExample();
  }

  /** Settles once the files of the example that was chosen last are in place. */
  async ready() {
    for (let awaited; awaited !== this.#loadingExample;) await (awaited = this.#loadingExample);
  }

  /**
   * Throws a FieldError for what the page can tell is wrong.
   * @returns {AnalyzeRequest}
   */
  read() {
    return { ...this.model.read(), evidence: this.evidence.read(), question: this.#question.read() };
  }

  /** Drops the errors, and whatever is still being prepared. */
  reset() {
    clearProblems(this.element);
    this.#preparing.abort();
    this.#preparing = new AbortController();
    return this.#preparing.signal;
  }

  /** @param {unknown} error @param {HTMLElement} elsewhere For an error that no input caused. */
  showError(error, elsewhere) {
    const { reason, message } = asApiError(error);
    const { model, evidence } = this;
    if (reason === "INVALID_MODEL" || reason === "MODEL_NOT_FOUND" || model.isPlaceOf(message)) model.showError(error);
    else if (reason === "INVALID_EVIDENCE" || reason === "IMPOSSIBLE_EVIDENCE" || evidence.isPlaceOf(message))
      evidence.showError(error);
    else
      showProblem(
        error,
        reason === "INVALID_QUESTION" || error instanceof FieldError ? this.#question.problems : elsewhere,
      );
  }

  #replaced() {
    this.#example.value = "";
    this.#onChange();
    void this.#readLog(this.reset());
  }

  #loadExample() {
    const example = EXAMPLES[Number(this.#example.value)];
    const signal = this.reset();
    this.#loadingExample = Promise.all([example.model, example.log].map(exampleFile)).then(
      ([model, log]) => {
        if (signal.aborted) return;
        this.model.load([model]);
        this.evidence.load(log);
        this.#question.write(example);
        this.#onChange();
        void this.#readLog(signal);
      },
      (error) => {
        if (signal.aborted) return;
        // The inputs are still the earlier ones.
        this.#example.value = "";
        showProblem(error, this.#problems);
      },
    );
  }

  /**
   * Has the server read the log, to fill the table. The likelihood needs no property.
   * @param {AbortSignal} signal
   */
  async #readLog(signal) {
    try {
      const evidence = this.evidence.read();
      const question = { quantity: "QUANTITY_LIKELIHOOD", calendar: this.#question.calendar.read() };
      for await (const { observations } of stream("v1/analyze", { ...this.model.read(), evidence, question }, signal)) {
        this.evidence.showRead(evidence, observations);
        break;
      }
    } catch (error) {
      if (!signal.aborted) this.showError(error, this.#problems);
    }
  }
}
