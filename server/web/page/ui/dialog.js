/** @import {Child} from "./dom.js" */
import { newRequestId } from "../api/http.js";
import { byId, fill, focusKey, h } from "./dom.js";
import { newId } from "./fields.js";
import { button } from "./parts.js";
import { clearProblems, showProblem } from "./problem.js";

/** @type {ReturnType<typeof setTimeout> | undefined} */
let toastTimer;

/**
 * Tells for a moment, also to a screen reader, that something was done.
 * @param {string} text
 */
export function announce(text) {
  fill(byId("toast"), h("p", {}, text));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(byId("toast")), 6000);
}

/**
 * Opens a modal page to read. The signal that it returns tells when that is closed.
 * @param {string} title
 * @param {Child} content
 */
export function openReport(title, content) {
  const closed = new AbortController();
  const titleId = newId();
  const close = button("Close", () => dialog.close(), { class: "small" });
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { class: "report", "aria-labelledby": titleId, onclose: () => closed.abort() },
    h("header", {}, h("h2", { id: titleId }, title), close),
    content,
  );
  closed.signal.addEventListener("abort", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return closed.signal;
}

/**
 * Opens a modal form. It closes once `submit` succeeds, and otherwise shows the error and keeps what was typed.
 * The request id stays the same until something is edited, so a retry cannot make a change twice.
 * @param {object} form
 * @param {string} form.title
 * @param {string} form.action
 * @param {boolean} [form.danger]
 * @param {boolean} [form.staysOpen] For a form that shows its own outcome.
 * @param {(requestId: string) => Promise<string | void>} form.submit What it returns is announced.
 * @param {...(Child | Child[])} content
 */
export function openForm({ title, action, danger, staysOpen, submit }, ...content) {
  const openerKey = document.activeElement?.getAttribute("data-key");
  const titleId = newId();
  const problems = h("div");
  const confirm = h("button", { class: danger ? "danger" : "primary" }, action);
  let requestId = newRequestId();

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (confirm.ariaDisabled === "true") return;
    confirm.ariaDisabled = "true";
    clearProblems(dialog);
    try {
      const done = await submit(requestId);
      if (!staysOpen) dialog.close();
      if (done) announce(done);
    } catch (error) {
      if (dialog.open) showProblem(error, problems);
      else announce(`${title}: ${error instanceof Error ? error.message : error}`);
    }
    confirm.ariaDisabled = null;
  }

  function onclose() {
    dialog.remove();
    // An update may have replaced the button that opened it.
    if (openerKey) focusKey(document, openerKey);
  }

  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { "aria-labelledby": titleId, onclose },
    h(
      "form",
      { onsubmit, oninput: () => (requestId = newRequestId()) },
      h("h2", { id: titleId }, title),
      ...content,
      problems,
      h(
        "div",
        { class: "actions" },
        button("Close", () => dialog.close()),
        confirm,
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
