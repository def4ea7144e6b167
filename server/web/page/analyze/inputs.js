// The inputs of an analysis. An error is shown at the input that caused it.
/** @import {LocalFile} from "../api/files.js" */
/** @import {AnalyzeRequest, Fit, InspectLogRequest, LogFormat} from "../api/types.js" */
/** @import {Start} from "../ui/start_fields.js" */
/** @import {ModelSnapshot} from "./model_editor.js" */
import { asApiError, call } from "../api/http.js";
import { inspectLog } from "../log/understood.js";
import { h } from "../ui/dom.js";
import { field, FieldError, options } from "../ui/fields.js";
import { clearProblems, showProblem } from "../ui/problem.js";
import { EvidenceEditor } from "./evidence_editor.js";
import { exampleFile, EXAMPLES } from "./examples.js";
import { ModelEditor } from "./model_editor.js";
import { questionFields } from "./question_fields.js";

/**
 * Inputs that another view hands to Analyze.
 * @typedef {{model: ModelSnapshot, log: LocalFile, format: LogFormat | undefined, start: Start}} Handover
 */

export class AnalysisInputs {
  model = new ModelEditor(() => this.#replaced(), {
    takesFit: true,
    whenEmpty: "Pick an example, upload a model or type one.",
  });
  /** @type {EvidenceEditor} */
  evidence = new EvidenceEditor({
    onLog: () => this.#replaced(),
    onEdit: (constants) => {
      this.model.addConstants(constants);
      this.#onChange();
    },
    inspectRequest: () => this.#inspectRequest(),
  });
  #question = questionFields();
  #example = h(
    "select",
    { onchange: () => this.#loadExample() },
    h("option", { value: "", disabled: true }, "Your own files"),
    options(EXAMPLES.map(({ title }, index) => [String(index), title])),
  );
  #problems = h("div");
  #preparing = new AbortController();
  /** Whether the reading under way may show its error. */
  #mayComplain = true;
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
    for (const { element } of [this.model, this.#question.start]) {
      element.addEventListener("change", () => this.#readAgain());
    }
    this.#example.value = "0";
    this.#loadExample();
  }

  /** Settles once the files of the example that was chosen last are in place. */
  async ready() {
    for (let awaited; awaited !== this.#loadingExample;) await (awaited = this.#loadingExample);
  }

  /**
   * Drops the errors, and gives the request. Throws a FieldError for what the page can tell is wrong.
   * @returns {AnalyzeRequest}
   */
  submit() {
    clearProblems(this.element);
    // The analysis will tell of the same mistakes.
    this.#mayComplain = false;
    return { ...this.#subjectAndEvidence(), question: this.#question.read() };
  }

  /** @param {Handover} handover @param {Fit} fit @param {string} property */
  take({ model, log, format, start }, fit, property) {
    this.model.restore(model, fit);
    this.evidence.load(log, true);
    this.evidence.writeFormat(format);
    this.#question.write({ property });
    this.#question.start.write(start);
    this.#replaced();
  }

  #subjectAndEvidence() {
    const { constants, ...subject } = this.model.read();
    return { ...subject, evidence: { ...this.evidence.read(), constants } };
  }

  /** @returns {InspectLogRequest} */
  #inspectRequest() {
    return { ...this.#subjectAndEvidence(), calendar: this.#question.start.readCalendar() };
  }

  /** Drops the errors, and whatever is still being prepared. */
  #reset() {
    clearProblems(this.element);
    this.#mayComplain = true;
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
    void this.#readLog(this.#reset());
  }

  /** The model and the calendar bear on how a log is read. A failure is not shown: the user may not be done. */
  async #readAgain() {
    await this.ready();
    if (!this.evidence.hasLog) return;
    this.#preparing.abort();
    this.#preparing = new AbortController();
    this.#mayComplain = false;
    void this.#readLog(this.#preparing.signal);
  }

  #loadExample() {
    const example = EXAMPLES[Number(this.#example.value)];
    const signal = this.#reset();
    this.#loadingExample = Promise.all([example.model, example.log].map(exampleFile)).then(
      ([model, log]) => {
        if (signal.aborted) return;
        this.model.load([model]);
        this.evidence.load(log, false);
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
   * Has the server read the log, to fill the table. Without a log, only the model is checked.
   * @param {AbortSignal} signal
   */
  async #readLog(signal) {
    try {
      const request = this.#inspectRequest();
      if (!request.evidence.log) {
        if (request.definition) await call("POST", "v1/models:inspect", { definition: request.definition }, signal);
        return;
      }
      const log = await inspectLog(request, signal);
      if (!signal.aborted) this.evidence.showRead(log);
    } catch (error) {
      if (!signal.aborted && this.#mayComplain) this.showError(error, this.#problems);
    }
  }
}
