// The inputs of a fit: a log, a model or a draft of one, and the constants to find.
/** @import {Handover} from "../analyze/inputs.js" */
/** @import {Column, Draft, FitRequest} from "../api/types.js" */
import { download } from "../analyze/downloads.js";
import { exampleFile } from "../analyze/examples.js";
import { ModelEditor } from "../analyze/model_editor.js";
import { readFile } from "../api/files.js";
import { asApiError } from "../api/http.js";
import { logFields } from "../log/log_fields.js";
import { noteList, warningBox } from "../log/remarks.js";
import { fill, h } from "../ui/dom.js";
import { field, FieldError, input, notifyChange, numberIn } from "../ui/fields.js";
import { button, card, icon, note } from "../ui/parts.js";
import { clearProblems, showProblem } from "../ui/problem.js";
import { startFields } from "../ui/start_fields.js";
import { draftFields, openDraft } from "./draft_form.js";
import { openConstantsIn } from "./model_names.js";
import { ParameterFields } from "./parameter_fields.js";

const ABOUT_LOG = "The inspections of a whole fleet, as CSV, TSV, JSON or .xlsx.";
// Valid as a rate and as a chance.
const TRIAL_VALUE = 0.1;

export class FitInputs {
  #drafter = draftFields(() => this.#logForDraft());
  #draftNotes = h("div", { class: "draft-notes" });
  #saveModel = button([icon("download"), "Download the model"], () => this.#downloadModel(), { class: "small" });
  /** @type {ModelEditor} */
  model = new ModelEditor(() => this.#modelReplaced(undefined), {
    takesFit: false,
    whenEmpty: "Draft a model, upload one or type one.",
    action: button("Draft a model", () => openDraft(this.#drafter, (draft) => this.#takeDraft(draft)), {
      class: "small",
    }),
  });
  #start = startFields();
  /** @type {ReturnType<typeof logFields>} */
  #log = logFields(
    { about: ABOUT_LOG, required: false, oneAsset: false, onRead: ({ columns }) => this.#offer(columns) },
    () => this.#readForLog(),
  );
  #logProblems = h("div");
  /** Of the log's last reading. @type {Column[]} */
  #columns = [];
  #parameters = new ParameterFields();
  #timeLimit = input({ placeholder: "60" });

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.model.load([{ name: "model", bytes: new Uint8Array() }]);
    this.model.element.append(this.#draftNotes, this.#saveModel);
    this.#log.chooser.addEventListener("input", () => (this.#columns = []));
    /** @type {HTMLElement} */
    this.element = h(
      "div",
      { class: "inputs", oninput: () => this.#offer() },
      card("Fleet’s log", this.#log.chooser, this.#log.reading, this.#logProblems, this.#start.element),
      this.model.element,
      card("Constants to fit", this.#parameters.element, field("Time limit in seconds", this.#timeLimit)),
    );
    this.element.addEventListener("input", onChange);
    this.#log.follow(this.element);
    this.#offer();
  }

  /**
   * Drops the errors. Gives the request, and the inputs as they are now, for Analyze. Throws a FieldError for what
   * the page can tell is wrong.
   * @returns {Promise<{request: FitRequest, handover: Handover}>}
   */
  async submit() {
    clearProblems(this.element);
    const file = this.#log.chosenFile();
    const { constants, ...subject } = this.model.read();
    const start = this.#start.read();
    const request = {
      ...subject,
      ...start,
      parameters: this.#parameters.read(),
      timeLimitSeconds: numberIn(this.#timeLimit, "The time limit"),
    };
    const handover = {
      model: this.model.snapshot(),
      format: this.#log.format.read(),
      start,
      log: await readFile(file),
    };
    return {
      request: { ...request, evidence: { ...(await this.#log.read()), constants } },
      handover,
    };
  }

  /** The fit of docs/fit.md. */
  async loadExample() {
    clearProblems(this.element);
    try {
      const [model, log] = await Promise.all(["pump-open.prism", "pump-history.csv"].map(exampleFile));
      this.model.load([model]);
      this.#start.write({ startAtFirst: true });
      this.#log.format.write();
      this.#log.choose(log);
      this.#modelReplaced(undefined);
    } catch (error) {
      showProblem(error, this.#logProblems);
    }
  }

  /** @param {unknown} error @param {HTMLElement} elsewhere For an error that no input caused. */
  showError(error, elsewhere) {
    const { reason, message } = asApiError(error);
    if (error instanceof FieldError) showProblem(error, elsewhere);
    else if (["INVALID_MODEL", "MODEL_NOT_FOUND"].includes(reason) || this.model.isPlaceOf(message))
      this.model.showError(error);
    else
      showProblem(error, ["INVALID_EVIDENCE", "IMPOSSIBLE_EVIDENCE"].includes(reason) ? this.#logProblems : elsewhere);
  }

  /** The server checks a log's codes against a built model, so the constants to fit get values meanwhile. */
  #readForLog() {
    const { model, definition, constants } = this.model.read();
    const calendar = this.#start.readCalendar();
    const valued = this.model.snapshot().offered?.fittedConstants ?? [];
    const open = this.#parameters.read().filter(({ name }) => !valued.includes(name));
    const trial = Object.fromEntries(open.map(({ name, guess }) => [name, `${guess ?? TRIAL_VALUE}`]));
    if (!definition) return { model, calendar, constants: { ...trial, ...constants } };
    const { source } = definition;
    return { definition: { source: { ...source, constants: { ...trial, ...source.constants } } }, calendar };
  }

  #offer(columns = this.#columns) {
    this.#columns = columns;
    const { text, offered } = this.model.snapshot();
    const typed = this.model.typedNames();
    this.#draftNotes.hidden = offered !== undefined;
    this.#saveModel.hidden = text === "";
    const names = offered ? [...offered.openConstants, ...offered.fittedConstants] : openConstantsIn(text);
    this.#parameters.offer(names, (name) => {
      if (typed.has(name)) return "has a value under “Constants”";
      return columns.some(({ heading }) => heading.toLowerCase() === name.toLowerCase())
        ? "is a column of the log"
        : "";
    });
  }

  async #logForDraft() {
    const evidence = await this.#log.read();
    const logFormat = this.#log.format.readForDraft();
    return evidence && { evidence: { ...evidence, logFormat }, calendar: this.#start.readCalendar() };
  }

  /** @param {Draft} draft */
  #takeDraft(draft) {
    this.model.load([{ name: "draft.prism", bytes: new TextEncoder().encode(draft.text) }]);
    this.#modelReplaced(draft);
  }

  /** @param {Draft | undefined} draft */
  #modelReplaced(draft) {
    clearProblems(this.element);
    this.#log.format.setDraftedLegend(draft?.legend ?? []);
    fill(
      this.#draftNotes,
      draft && [
        note(`Drafted with the grades ${draft.grades.join(" → ")}.`),
        draft.legend.length > 0 && note("It comes with a legend for the log’s codes, under “How to read the log”."),
        warningBox(draft.remarks),
        noteList(draft.remarks),
      ],
    );
    notifyChange(this.element);
  }

  #downloadModel() {
    const { files, text } = this.model.snapshot();
    download(files[0].name, "text/plain", text);
  }
}
