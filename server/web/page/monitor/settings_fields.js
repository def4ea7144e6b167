// The fields of a monitor's settings, which creating, importing and changing share.
/** @import {Model, Settings} from "../api/types.js" */
import { idOf, list } from "../api/http.js";
import { openAddModel } from "../catalog/model_form.js";
import { asTyped } from "../format/numbers.js";
import { isLikelihood, isProbability } from "../format/question.js";
import { fill, h } from "../ui/dom.js";
import { calendarFields, field, fieldRow, input, numberIn, options, thresholdIn } from "../ui/fields.js";
import { button } from "../ui/parts.js";
import { problem } from "../ui/problem.js";

/** @param {Settings} [present] What the fields do not cover stays as it is here. */
export function settingsFields(present) {
  const question = present?.question ?? {};
  const model = h("select", { required: true }, present && options([[present.model, idOf(present.model)]]));
  const property = input({
    class: "code",
    required: !isLikelihood(question),
    placeholder: 'P=? [F<=6 "failed"]',
    value: question.property,
  });
  const threshold = input({
    placeholder: "none",
    value: question.threshold === undefined ? "" : asTyped(question.threshold, isProbability(question)),
  });
  const period = input({ placeholder: "never", value: present?.followPeriodSeconds || "" });
  const calendar = calendarFields();
  const trouble = h("div");
  calendar.write(question.calendar);

  /** @param {string | undefined} chosen */
  async function loadModels(chosen) {
    try {
      const models = /** @type {Model[]} */ (await list("v1/models", "models"));
      fill(model, options(models.length > 0 ? models.map(({ name }) => [name, idOf(name)]) : [["", "No models yet"]]));
      if (chosen) model.value = chosen;
    } catch (error) {
      fill(trouble, problem(error));
    }
  }
  void loadModels(present?.model);

  return {
    elements: [
      field(
        "Model",
        model,
        button("Add a model", () => openAddModel(loadModels), { class: "link" }),
      ),
      trouble,
      field("Property", property, 'P=? [F<=6 "failed"] is the chance of “failed” within 6 of the model’s time units.'),
      fieldRow(
        field("Threshold", threshold, "Such as 5%. Above it counts as bad."),
        field("Follow the present every", period, "In seconds. It needs a calendar."),
      ),
      calendar.element,
    ],

    /** @returns {Settings} */
    read() {
      const asked = { ...question, property: property.value.trim() || undefined };
      return {
        model: model.value,
        question: { ...asked, threshold: thresholdIn(threshold, isProbability(asked)), calendar: calendar.read() },
        followPeriodSeconds: numberIn(period, "The period") ?? 0,
      };
    },
  };
}
