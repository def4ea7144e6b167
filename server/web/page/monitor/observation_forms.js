// Adding, correcting and removing a monitor's observations.
/** @import {Model, Monitor, Observation} from "../api/types.js" */
import { call, get, routeOf } from "../api/http.js";
import { windowSource, windowText } from "../format/time.js";
import { openForm } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { field, input, newId, options } from "../ui/fields.js";

/** @param {Monitor} monitor @param {Observation} [present] */
function observationFields({ settings }, present) {
  const { calendar } = settings.question;
  const labels = h("datalist", { id: newId() });
  const when = input({ required: true, value: present && windowSource(present) });
  const observed = input({ class: "code", required: true, list: labels.id, value: present?.observed });
  const hint = h("span", {}, "A label of the model, or an expression over its variables.");
  // Suggestions only: the form works without them.
  get(routeOf(settings.model)).then(
    (/** @type {{model: Model}} */ { model }) => {
      const names = model.labels.filter((label) => !["init", "deadlock"].includes(label));
      fill(labels, options(names.map((label) => [label, ""])));
      if (names.length > 0) hint.append(` Labels: ${names.slice(0, 8).join(", ")}${names.length > 8 ? ", …" : "."}`);
    },
    () => undefined,
  );
  const examples = calendar
    ? "A day (2026-03-05), a week (2026-W10), a month (2026-03), a range (2026-03-02..2026-03-06) or “now”. " +
      `Dates are in the zone of the calendar’s start, “${calendar.start}”, or in UTC if that names none.`
    : "A time (4.5) or a range (4..5), in the model’s unit.";
  return { when, observed, elements: [field("When", when, examples), field("Observed", observed, hint), labels] };
}

/** @param {Monitor} monitor */
export function openAddObservation(monitor) {
  const { when, observed, elements } = observationFields(monitor);
  /** @param {string} requestId */
  async function submit(requestId) {
    const observations = [{ windowText: when.value.trim(), observed: observed.value.trim() }];
    await call("POST", `${routeOf(monitor.name)}/observations`, { observations, requestId });
    return "Added the observation.";
  }
  openForm({ title: "Add an observation", action: "Add", submit }, elements);
}

/** @param {Monitor} monitor @param {Observation} present */
export function openCorrectObservation(monitor, present) {
  const { when, observed, elements } = observationFields(monitor, present);
  // What was not edited is not sent, so it stays exactly as it is.
  const edited = (/** @type {HTMLInputElement} */ control) =>
    control.value === control.defaultValue ? "" : control.value.trim();
  /** @param {string} requestId */
  async function submit(requestId) {
    const observation = { id: present.id, windowText: edited(when), observed: edited(observed) };
    if (!observation.windowText && !observation.observed) return "Nothing was changed.";
    await call("PATCH", `${routeOf(monitor.name)}/observations/${present.id}`, { observation, requestId });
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
    h(
      "p",
      {},
      h("strong", {}, `“${present.observed}”, ${windowText(present)}`),
      " will no longer count. The history keeps a note of it.",
    ),
  );
}
