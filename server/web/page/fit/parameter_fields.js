// Which of a model's open constants to fit, and any guesses.
/** @import {FreeParameter} from "../api/types.js" */
import { parseNumber } from "../format/numbers.js";
import { fill, h } from "../ui/dom.js";
import { field, FieldError, input } from "../ui/fields.js";
import { note } from "../ui/parts.js";

/**
 * Unlike most numbers on the page it may be negative, as a covariate's coefficient is.
 * @param {string} text
 * @param {HTMLInputElement} control
 * @param {string} name
 */
function guessIn(text, control, name) {
  const typed = text.trim();
  if (typed === "") return undefined;
  const guess = typed.startsWith("-") ? -parseNumber(typed.slice(1)) : parseNumber(typed);
  if (Number.isNaN(guess))
    throw new FieldError(control, `The guess for ${name} must be a number, with a point for decimals.`);
  return guess;
}

/** @param {string} name */
function parameterRow(name) {
  const box = h("input", { type: "checkbox" });
  const guess = input({ class: "code", placeholder: "no guess", "aria-label": `Guess for ${name}` });
  const source = h("small");
  const label = h("label", { class: "check" }, box, h("code", {}, name));
  const element = h("div", { class: "field parameter" }, h("div", {}, label, source), guess);
  const row = { name, element, box, guess, source, isChosenByHand: false };
  box.addEventListener("input", () => (row.isChosenByHand = true));
  return row;
}

export class ParameterFields {
  /** By name. A row outlives its constant, which may be gone only while the model is being edited. */
  #known = /** @type {Map<string, ReturnType<typeof parameterRow>>} */ (new Map());
  /** @type {ReturnType<typeof parameterRow>[]} */
  #rows = [];
  #list = h("div");
  #about = note("Tick those to find. A guess is only where the search starts, and none is needed.");
  #typed = input({ class: "code", placeholder: "wear, repair=0.5" });
  #typedField = field(
    "Names",
    this.#typed,
    "The page sees no open constant in the model, such as “const double wear;”. If it has some, name them here.",
  );
  element = h("div", {}, this.#about, this.#list, this.#typedField);

  /**
   * Ticks those that have no other source of a value, unless the user has chosen.
   * @param {string[]} names
   * @param {(name: string) => string} sourceOf Says where else a constant has its value from. Empty for nowhere.
   */
  offer(names, sourceOf) {
    const rows = names.map((name) => this.#known.get(name) ?? parameterRow(name));
    for (const row of rows) {
      this.#known.set(row.name, row);
      row.source.textContent = sourceOf(row.name);
      if (!row.isChosenByHand) row.box.checked = row.source.textContent === "";
    }
    // Replacing equal rows would take the keyboard's focus away.
    if (names.join() !== this.#rows.map(({ name }) => name).join())
      fill(
        this.#list,
        rows.map(({ element }) => element),
      );
    this.#rows = rows;
    this.#about.hidden = rows.length === 0;
    this.#typedField.hidden = rows.length > 0;
  }

  /** @returns {FreeParameter[]} */
  read() {
    if (this.#rows.length === 0) return this.#readTyped();
    const ticked = this.#rows.filter(({ box }) => box.checked);
    if (ticked.length === 0) throw new FieldError(this.#rows[0].box, "Tick at least one constant to fit.");
    return ticked.map(({ name, guess }) => ({ name, guess: guessIn(guess.value, guess, name) }));
  }

  #readTyped() {
    const pairs = this.#typed.value.split(",").filter((pair) => pair.trim() !== "");
    if (pairs.length === 0) throw new FieldError(this.#typed, "The model needs an open constant to fit.");
    return pairs.map((pair) => {
      const [name, ...guess] = pair.split("=").map((part) => part.trim());
      return { name, guess: guessIn(guess.join("="), this.#typed, name) };
    });
  }
}
