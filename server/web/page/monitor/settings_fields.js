// The fields of a monitor's settings, which creating, importing and changing share.
/** @import {Model, Settings} from "../api/types.js" */
import { idOf, list } from "../api/http.js";
import { openAddModel } from "../catalog/model_form.js";
import { FitField } from "../fit/fit_field.js";
import { asTyped } from "../format/numbers.js";
import { isLikelihood, isProbability } from "../format/question.js";
import { constantsText, openConstantsText } from "../log/format.js";
import { fill, h } from "../ui/dom.js";
import { constantsIn, field, fieldRow, input, numberIn, options, thresholdIn } from "../ui/fields.js";
import { button } from "../ui/parts.js";
import { problem } from "../ui/problem.js";
import { startFields } from "../ui/start_fields.js";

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
  const start = startFields();
  const trouble = h("div");
  const constants = input({ class: "code", placeholder: "N=4, rate=0.5", value: constantsText(present?.constants) });
  const constantsHint = h("span");
  const constantsField = field("Constants", constants, constantsHint);
  const fit = new FitField();
  fit.setForCatalog(true);
  /** @type {Model[]} */
  let models = [];
  start.write(question);

  const openConstants = () => models.find(({ name }) => name === model.value)?.openConstants ?? [];

  function offerConstants() {
    const open = openConstants();
    fit.element.hidden = open.length === 0;
    constantsField.hidden = open.length === 0 && constants.value === "";
    fill(constantsHint, open.length > 0 && openConstantsText(open));
  }
  offerConstants();
  model.addEventListener("input", offerConstants);

  function readConstants() {
    // Values that were not edited stay exactly as they are, even one with a comma.
    const typed = constants.value === constants.defaultValue ? present?.constants : constantsIn(constants);
    return fit.element.hidden ? typed : fit.addValuesTo(typed, openConstants());
  }

  // A monitor's earlier values would otherwise override those of a new fit.
  fit.element.addEventListener("input", () => {
    const fitted = fit.read()?.parameters.map(({ name }) => name) ?? [];
    const pairs = constants.value.split(",");
    constants.value = pairs
      .filter((pair) => !fitted.includes(pair.split("=")[0].trim()))
      .join(",")
      .trim();
  });

  /** @param {string | undefined} chosen */
  async function loadModels(chosen) {
    try {
      models = await list("v1/models", "models");
      fill(model, options(models.length > 0 ? models.map(({ name }) => [name, idOf(name)]) : [["", "No models yet"]]));
      if (chosen) model.value = chosen;
      model.dispatchEvent(new Event("input", { bubbles: true }));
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
      constantsField,
      fit.element,
      field("Property", property, 'P=? [F<=6 "failed"] is the chance of “failed” within 6 of the model’s time units.'),
      fieldRow(
        field("Threshold", threshold, "Such as 5%. Above it counts as bad, and sets the due date."),
        field("Follow the present every", period, "In seconds. It needs a calendar."),
      ),
      start.element,
    ],

    /** What the reading of a log depends on. */
    readForLog: () => ({ model: model.value, constants: readConstants(), calendar: start.readCalendar() }),

    /** @returns {Settings} */
    read() {
      const asked = { ...question, property: property.value.trim() || undefined };
      const limit = thresholdIn(threshold, isProbability(asked));
      return {
        ...present,
        model: model.value,
        constants: readConstants(),
        // A due date cannot outlive the threshold.
        question: { ...asked, ...start.read(), threshold: limit, due: question.due && limit !== undefined },
        followPeriodSeconds: numberIn(period, "The period") ?? 0,
      };
    },
  };
}
