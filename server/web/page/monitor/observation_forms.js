// Adding, correcting and removing a monitor's observations.
/** @import {Calendar, Model, Monitor, Observation} from "../api/types.js" */
import { call, get, routeOf } from "../api/http.js";
import { observationText, seenIn } from "../format/observation.js";
import { firstRowZone } from "../format/question.js";
import { windowSource } from "../format/time.js";
import { openForm } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { field, FieldError, input, newId, options } from "../ui/fields.js";

const OBSERVED_HINT =
  "A label of the model, an expression over its variables, or an event such as becomes(failed). " +
  "Empty if there is only an action.";
const ACTION_HINT = "What was done right after: new, or an update such as (wear'=0). Empty if nothing was done.";

/** @param {Calendar | undefined} calendar */
function whenHint(calendar) {
  if (!calendar) return "A time (4.5) or a range (4..5), in the model’s unit. It may overlap others.";
  const zone = firstRowZone(calendar);
  return (
    "A day (2026-03-05), a week (2026-W10), a month (2026-03), a range (2026-03-02..2026-03-06) or “now”. " +
    (zone === undefined
      ? `Dates are in the zone of the calendar’s start, “${calendar.start}”, or in UTC if that names none.`
      : `Dates are in ${zone || "UTC"}.`)
  );
}

/** @param {Monitor} monitor @param {Observation} [present] */
function observationFields({ settings }, present) {
  const labels = h("datalist", { id: newId() });
  const when = input({ required: true, value: present && windowSource(present) });
  const observed = input({ class: "code", list: labels.id, value: present && seenIn(present) });
  const action = input({ class: "code", value: present?.action });
  const hint = h("span", {}, OBSERVED_HINT);
  // Suggestions only: the form works without them.
  get(routeOf(settings.model)).then(
    (/** @type {{model: Model}} */ { model }) => {
      const names = model.labels.filter((label) => !["init", "deadlock"].includes(label));
      fill(labels, options(names.map((label) => [label, ""])));
      if (names.length > 0) hint.append(` Labels: ${names.slice(0, 8).join(", ")}${names.length > 8 ? ", …" : "."}`);
    },
    () => undefined,
  );
  return {
    controls: [when, observed, action],
    elements: [
      field("When", when, whenHint(settings.question.calendar)),
      field("Observed", observed, hint),
      labels,
      field("Action", action, ACTION_HINT),
    ],
    check() {
      if ((observed.value + action.value).trim() === "")
        throw new FieldError(observed, "Say what was observed, what was done, or both.");
    },
  };
}

/** @param {Monitor} monitor */
export function openAddObservation(monitor) {
  const { controls, elements, check } = observationFields(monitor);
  /** @param {string} requestId */
  async function submit(requestId) {
    check();
    const [windowText, observed, action] = controls.map(({ value }) => value.trim());
    const observations = [{ windowText, observed, action }];
    await call("POST", `${routeOf(monitor.name)}/observations`, { observations, requestId });
    return "Added the observation.";
  }
  openForm({ title: "Add an observation", action: "Add", submit }, elements);
}

/** @param {Monitor} monitor @param {Observation} present */
export function openCorrectObservation(monitor, present) {
  const { controls, elements, check } = observationFields(monitor, present);
  /** @param {string} requestId */
  async function submit(requestId) {
    check();
    // What was not edited is not sent, so it stays exactly as it is.
    const edits = controls.map(({ value, defaultValue }) => (value.trim() === defaultValue ? undefined : value.trim()));
    if (edits.every((edit) => edit === undefined)) return "Nothing was changed.";
    const [windowText, observed, action] = edits;
    await call("PATCH", `${routeOf(monitor.name)}/observations/${present.id}`, {
      observation: { id: present.id, windowText, observed, action },
      removeObserved: observed === "",
      removeAction: action === "",
      requestId,
    });
    return "Corrected the observation.";
  }
  openForm({ title: "Correct an observation", action: "Save", submit }, elements);
}

/** @param {Monitor} monitor @param {Observation} present */
export function openRemoveObservation(monitor, present) {
  /** @param {string} requestId */
  async function submit(requestId) {
    await call("DELETE", `${routeOf(monitor.name)}/observations/${present.id}?requestId=${requestId}`);
    return "Removed the observation.";
  }
  openForm(
    { title: "Remove this observation?", action: "Remove", danger: true, submit },
    h("p", {}, h("strong", {}, observationText(present)), " will no longer count. The history keeps a note of it."),
  );
}
