// Shows what went wrong, beside the control that caused it where that is known.
/** @import {Child} from "./dom.js" */
import { asApiError } from "../api/http.js";
import { h } from "./dom.js";
import { FieldError, newId } from "./fields.js";
import { flagHint } from "./flags.js";
import { button, icon, lines } from "./parts.js";

/** The shell answers this event by asking for a token. */
export const ASK_TOKEN = "ask-token";

/** @param {unknown} error @returns {Child[]} */
function explain(error) {
  const { code, reason, message } = asApiError(error);
  const ask = (/** @type {string} */ label) =>
    button(label, () => dispatchEvent(new Event(ASK_TOKEN)), { class: "link" });
  if (reason === "READ_ONLY_TOKEN") {
    return [
      "Your token is read-only: it lets you look and analyze, but not change anything. ",
      ask("Use another token"),
    ];
  }
  if (code === "UNAUTHENTICATED") return ["This server needs an access token. ", ask("Enter a token")];
  if (code === "UNAVAILABLE") return [`That was not confirmed: ${message}. It is safe to try again.`];
  return [...lines(message), flagHint(message)];
}

/** @param {unknown} error @param {Child} [detail] */
export function problem(error, detail) {
  return h(
    "div",
    { class: "problem", role: "alert", id: newId() },
    icon("above"),
    h("div", {}, explain(error), detail),
  );
}

/**
 * Marks `control` as the cause of the problem `element`.
 * @param {HTMLElement} control
 * @param {HTMLElement} element
 */
export function blame(control, element) {
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-errormessage", element.id);
  control.closest("details")?.setAttribute("open", "");
  control.focus();
}

/**
 * A FieldError goes below its field, anything else into `fallback`.
 * @param {unknown} error
 * @param {HTMLElement} fallback
 */
export function showProblem(error, fallback) {
  const element = problem(error);
  if (error instanceof FieldError) {
    (error.control.closest(".field-row") ?? error.control.closest(".field") ?? error.control).after(element);
    blame(error.control, element);
  } else {
    fallback.append(element);
  }
  element.scrollIntoView({ block: "nearest" });
}

/** @param {HTMLElement} root */
export function clearProblems(root) {
  for (const element of root.querySelectorAll(".problem-row, .problem")) element.remove();
  for (const control of root.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  }
}
