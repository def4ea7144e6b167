// Has the server write a first model, from grades or from a log's codes.
/** @import {Calendar, Draft, Evidence} from "../api/types.js" */
import { call } from "../api/http.js";
import { counted } from "../format/numbers.js";
import { openForm } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { checkField, field, FieldError, input } from "../ui/fields.js";
import { note } from "../ui/parts.js";
import { clearProblems } from "../ui/problem.js";

/** @typedef {{evidence: Evidence, calendar?: Calendar}} DraftLog */

/**
 * Lines go first, so that a grade may hold a comma.
 * @param {string} text
 */
export const gradesIn = (text) =>
  text
    .split(text.trim().includes("\n") ? "\n" : ",")
    .map((grade) => grade.trim())
    .filter((grade) => grade !== "");

/**
 * The fields keep what was typed, for the next draft: comparing options takes several.
 * @param {() => Promise<DraftLog | undefined>} readLog
 */
export function draftFields(readLog) {
  const grades = h("textarea", { rows: 2, spellcheck: "false", placeholder: "Good, Fair, Poor, Failed" });
  const recovery = h("input", { type: "checkbox" });
  const misreadings = h("input", { type: "checkbox" });
  const phases = input({ type: "number", min: 1, max: 20, value: 1, required: true });

  async function readSource() {
    const typed = gradesIn(grades.value);
    // Even with grades, the log tells which legend it needs.
    const log = await readLog();
    if (!log && typed.length === 0)
      throw new FieldError(grades, "Write the grades, or choose a log first to take its codes.");
    return { ...log, grades: typed };
  }

  return {
    element: h(
      "div",
      { class: "draft" },
      field(
        "Grades",
        grades,
        "From the best to the worst, as the log has them: with commas between, or one on each line. Leave it empty " +
          "to take the log’s codes, in the order in which its assets mostly pass them.",
      ),
      checkField(
        "Recovery",
        recovery,
        "An asset may also get better by a grade of its own accord, unless in the last.",
      ),
      checkField("Misreadings", misreadings, "A reading may be one grade off. The last grade is always recognised."),
      field("Phases in a grade", phases, "With more, the time in a grade varies less."),
    ),

    /** @returns {Promise<Draft>} */
    async draft() {
      const choices = { recovery: recovery.checked, misreadings: misreadings.checked, phases: phases.valueAsNumber };
      return call("POST", "v1/models:draft", { ...(await readSource()), ...choices });
    },
  };
}

/** @param {ReturnType<typeof draftFields>} fields @param {(draft: Draft) => void} onDraft */
export function openDraft(fields, onDraft) {
  async function submit() {
    const draft = await fields.draft();
    // Closing the form calls it off: the editor may have been used since.
    if (!dialog.open) return undefined;
    onDraft(draft);
    return `Drafted a model with ${counted(draft.grades.length, "grade")}.`;
  }
  clearProblems(fields.element);
  const dialog = openForm(
    { title: "Draft a model", action: "Draft", submit },
    note("An asset that gets worse one grade at a time, at rates left open. It replaces the model in the editor."),
    fields.element,
  );
}
