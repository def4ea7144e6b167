/** @import {LocalFile} from "../api/files.js" */
/** @import {Fit} from "../api/types.js" */
import { wake } from "../api/connection.js";
import { asFileList, readModelFiles, toWire } from "../api/files.js";
import { call, idOf, routeOf } from "../api/http.js";
import { FitField } from "../fit/fit_field.js";
import { counted } from "../format/numbers.js";
import { openForm } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { checkField, constantsIn, field, input } from "../ui/fields.js";

/**
 * @param {(name: string) => unknown} [onAdded]
 * @param {{files: LocalFile[], constants: string, fit: Fit}} [fitted] Fills the form.
 */
export function openAddModel(onAdded, fitted) {
  const name = input({ required: true });
  const constants = input({ class: "code", placeholder: "N=4, rate=0.5", value: fitted?.constants });
  const fit = new FitField(fitted?.fit);
  // Any constant that a fit has left open had its values from the log.
  const leaveOpen = h("input", { type: "checkbox", checked: fitted !== undefined });
  const suggestName = () =>
    (name.value ||= files.files?.[0]?.name.replace(/\.[^.]*$/, "").replace(/[^\w.-]+/g, "-") ?? "");
  /** @type {HTMLInputElement} */
  const files = h("input", { type: "file", multiple: true, required: true, onchange: suggestName });
  if (fitted) {
    files.files = asFileList(fitted.files);
    suggestName();
  }

  /** @param {string} requestId */
  async function submit(requestId) {
    const source = {
      files: (await readModelFiles(files.files ?? [])).map(toWire),
      constants: constantsIn(constants),
      fit: fit.read(),
    };
    const { model } = await call("POST", "v1/models", {
      modelId: name.value.trim(),
      definition: { source },
      leaveOpen: leaveOpen.checked,
      requestId,
    });
    onAdded?.(model.name);
    wake();
    const open = model.openConstants.join(", ");
    return `Added ${idOf(model.name)}, with ${open ? `${open} left open` : counted(model.states, "state")}.`;
  }

  openForm(
    { title: "Add a model", action: "Add", submit },
    field(
      "Model file",
      files,
      "PRISM, JANI, a Galileo fault tree or DRN. For PRISM’s explicit format, choose the .tra with its other files.",
    ),
    field("Name", name, "Letters, digits, “.”, “_” and “-”."),
    field("Constants", constants, "Only for those that the model leaves open."),
    fit.element,
    checkField(
      "Leave the other constants open",
      leaveOpen,
      "Each asset then gives its own values, in the log’s columns of those names or under “Constants”.",
    ),
  );
}

/** @param {string} name */
export function openDeleteModel(name) {
  async function submit() {
    await call("DELETE", routeOf(name));
    wake();
    return `Deleted ${idOf(name)}.`;
  }
  openForm(
    { title: "Delete this model?", action: "Delete", danger: true, submit },
    h("p", {}, h("strong", {}, idOf(name)), " goes from the server, unless a monitor or an unfinished job uses it."),
  );
}
