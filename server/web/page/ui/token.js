import { wake } from "../api/connection.js";
import { asApiError, hasToken, setToken } from "../api/http.js";
import { openForm } from "./dialog.js";
import { h } from "./dom.js";
import { field, FieldError, input } from "./fields.js";
import { button, note } from "./parts.js";

/** @type {HTMLDialogElement | undefined} */
let dialog;

export function askForToken() {
  if (dialog?.open) return;
  const token = input({ type: "password", required: true });
  const remember = h("input", { type: "checkbox" });

  async function submit() {
    const value = token.value.trim();
    if (!/^[!-~]+$/.test(value)) throw new FieldError(token, "A token has only ASCII characters, and no spaces.");
    await setToken(value, remember.checked).catch((error) => {
      throw asApiError(error).code === "UNAUTHENTICATED"
        ? new FieldError(token, "The server does not know this token.")
        : error;
    });
    wake();
  }

  async function forget() {
    await setToken("", false);
    location.reload();
  }

  dialog = openForm(
    { title: "Access token", action: "Use token", submit },
    note("Whoever runs this server can give you one. A read-only token is enough to look and to analyze."),
    field("Token", token),
    h("label", { class: "check" }, remember, "Remember it on this device"),
    hasToken() && h("p", {}, button("Forget the present token", forget, { class: "link" })),
  );
}
