// Where and when an asset starts, and the calendar that ties the model's clock to dates.
/** @import {Calendar, Question} from "../api/types.js" */
import { firstRowZone } from "../format/question.js";
import { h } from "./dom.js";
import { checkField, field, FieldError, fieldRow, input, options } from "./fields.js";

/** @typedef {Pick<Question, "initial" | "startAtFirst" | "calendar">} Start */

const UNITS = ["second", "minute", "hour", "day", "week", "month", "year"];
const EXPRESSION = "expression";

/** @param {[string, string][]} choices */
const select = (choices) => h("select", {}, options(choices));

function initialFields() {
  const kind = select([
    ["", "As the model says"],
    ["any", "Any state"],
    ["steady", "The long-run distribution"],
    [EXPRESSION, "An expression…"],
  ]);
  const expression = input({ class: "code", placeholder: "wear<=2" });
  const expressionField = field("Initial weights", expression, "Evaluated in each state, and scaled to add up to 1.");
  const show = () => (expressionField.hidden = kind.value !== EXPRESSION);
  kind.addEventListener("input", show);
  return {
    elements: [field("Initial state", kind), expressionField],

    write(initial = "") {
      const isWord = ["", "any", "steady"].includes(initial);
      kind.value = isWord ? initial : EXPRESSION;
      expression.value = isWord ? "" : initial;
      show();
    },

    read() {
      if (kind.value !== EXPRESSION) return kind.value;
      if (expression.value.trim() === "")
        throw new FieldError(expression, "Write an expression, such as wear<=2, or choose another initial state.");
      return expression.value.trim();
    },
  };
}

export function startFields() {
  const initial = initialFields();
  const first = h("input", { type: "checkbox" });
  first.addEventListener("input", () => showDate(!first.checked));
  const date = input({ placeholder: "YYYY-MM-DD" });
  const zone = input({ placeholder: "UTC" });
  const [dateField, zoneField] = [field("Date of time 0", date), field("Time zone", zone)];
  const unit = select([
    ["", "Choose…"],
    ...UNITS.map((name) => /** @type {[string, string]} */ ([`TIME_UNIT_${name.toUpperCase()}`, name])),
  ]);
  const order = select([
    ["DATE_ORDER_UNSPECIFIED", "Unknown"],
    ["DATE_ORDER_DAY_FIRST", "3 April"],
    ["DATE_ORDER_MONTH_FIRST", "4 March"],
  ]);
  /** What was written, and how it read then. @type {{start: Start, reading: string}} */
  let written;

  /** @param {boolean} shown */
  function showDate(shown) {
    dateField.hidden = !shown;
    zoneField.hidden = shown;
  }

  /** @returns {Calendar | undefined} */
  function readCalendar() {
    const typed = (dateField.hidden ? zone : date).value.trim();
    if (typed === "" && (!dateField.hidden || unit.value === "")) return undefined;
    if (unit.value === "")
      throw new FieldError(unit, "A calendar needs the unit of time that the model’s rates are in.");
    return { start: dateField.hidden ? `first ${typed}`.trim() : typed, timeUnit: unit.value, dateOrder: order.value };
  }

  const reading = () => ({ initial: initial.read(), startAtFirst: first.checked, calendar: readCalendar() });

  /** @param {Start} start */
  function write({ initial: state, startAtFirst, calendar }) {
    const firstZone = firstRowZone(calendar);
    initial.write(state);
    first.checked = startAtFirst || firstZone !== undefined;
    date.value = firstZone === undefined ? (calendar?.start ?? "") : "";
    zone.value = firstZone ?? "";
    unit.value = calendar?.timeUnit ?? "";
    order.value = calendar?.dateOrder ?? "DATE_ORDER_UNSPECIFIED";
    // The API also allows a date of time 0 beside a start at the first row.
    showDate(!first.checked || date.value !== "");
    written = { start: { initial: state, startAtFirst, calendar }, reading: JSON.stringify(reading()) };
  }
  write({});

  return {
    element: h(
      "div",
      {},
      h(
        "fieldset",
        {},
        h("legend", {}, "Start"),
        initial.elements,
        checkField("Each asset’s clock starts at its first row", first, "Otherwise the initial state holds at time 0."),
      ),
      h(
        "fieldset",
        {},
        h("legend", {}, "Calendar, for a log with dates"),
        fieldRow(dateField, zoneField, field("Model’s time unit", unit), field("03/04 means", order)),
      ),
    ),
    write,
    readCalendar,

    /**
     * One start has several spellings, so one that was not edited keeps its own.
     * @returns {Start}
     */
    read() {
      const start = reading();
      return JSON.stringify(start) === written.reading ? written.start : start;
    },
  };
}
