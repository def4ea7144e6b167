import { wake } from "../api/connection.js";
import { readModelFiles, toWire } from "../api/files.js";
import { call, idOf, routeOf } from "../api/http.js";
import { counted } from "../format/numbers.js";
import { openForm } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { checkField, constantsIn, field, input } from "../ui/fields.js";

/** @param {(name: string) => unknown} [onAdded] */
export function openAddModel(onAdded) {
  const name = input({ required: true });
  const constants = input({ class: "code", placeholder: "N=4, rate=0.5" });
  const leaveOpen = h("input", { type: "checkbox" });
  const suggestName = () =>
    (name.value ||= files.files?.[0]?.name.replace(/\.[^.]*$/, "").replace(/[^\w.-]+/g, "-") ?? "");
  /** @type {HTMLInputElement} */
  const files = h("input", { type: "file", multiple: true, required: true, onchange: suggestName });

  /** @param {string} requestId */
  async function submit(requestId) {
    const source = { files: (await readModelFiles(files.files ?? [])).map(toWire), constants: constantsIn(constants) };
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
