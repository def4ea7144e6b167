// A log in a form: its file, how to read it, and what the server makes of it before anything is stored.
/** @import {LocalFile} from "../api/files.js" */
/** @import {Evidence, InspectedLog, InspectLogRequest} from "../api/types.js" */
/** @import {Child} from "../ui/dom.js" */
import { pause } from "../api/connection.js";
import { asFileList, readFile, toWire } from "../api/files.js";
import { asApiError } from "../api/http.js";
import { fill, h } from "../ui/dom.js";
import { field, FieldError, input, newId, options } from "../ui/fields.js";
import { flagHint } from "../ui/flags.js";
import { lines, note } from "../ui/parts.js";
import { sizeText } from "./format.js";
import { FormatFields } from "./format_fields.js";
import { warningBox } from "./remarks.js";
import { inspectLog, understoodButton } from "./understood.js";

const TYPING_MS = 300;

/**
 * @param {{about: string, required: boolean, oneAsset: boolean, onRead?: (log: InspectedLog) => void}} use
 * @param {() => Omit<InspectLogRequest, "evidence"> & Pick<Evidence, "constants">} context
 *   What else a reading depends on. It may throw.
 */
export function logFields({ about, required, oneAsset, onRead }, context) {
  const chooser = h("input", { type: "file", required, onchange: () => format.offer([]) });
  const assets = h("datalist", { id: newId() });
  const asset = input({ placeholder: "if the log has several", list: assets.id });
  const format = new FormatFields();
  const preview = h("div", { class: "preview" });
  const reading = h(
    "div",
    { hidden: true },
    oneAsset && [field("Asset", asset), assets],
    format.element,
    preview,
    understoodButton(request),
  );
  let previewed = "";
  let previewing = new AbortController();

  /** @returns {Promise<Evidence | undefined>} */
  async function read() {
    const [file] = chooser.files ?? [];
    return file && { log: toWire(await readFile(file)), asset: asset.value.trim(), logFormat: format.read() };
  }

  /** @returns {Promise<InspectLogRequest>} */
  async function request() {
    const { constants, ...rest } = context();
    return { ...rest, evidence: { ...(await read()), constants } };
  }

  /** @param {AbortSignal} signal @returns {Promise<Child[]>} */
  async function look(signal) {
    try {
      const log = await inspectLog(await request(), signal);
      format.offer(log.columns);
      onRead?.(log);
      if (asset.value === "") fill(assets, options(log.assets.map(({ name }) => [name, ""])));
      return [note(`Read as ${sizeText(log)}.`), warningBox(log.remarks)];
    } catch (error) {
      // No alert: the form may just not be filled in yet.
      const { message } = asApiError(error);
      return [h("div", { class: "note" }, lines(`Not read yet: ${message}`), flagHint(message))];
    }
  }

  function inputsKey() {
    const [file] = chooser.files ?? [];
    try {
      return JSON.stringify([file?.name, file?.lastModified, asset.value, format.read(), context()]);
    } catch (error) {
      return String(error);
    }
  }

  async function refresh() {
    reading.hidden = !chooser.files?.length;
    const key = inputsKey();
    if (key === previewed) return;
    previewed = key;
    previewing.abort();
    const { signal } = (previewing = new AbortController());
    await pause(TYPING_MS, signal);
    if (signal.aborted || reading.hidden) return;
    const found = await look(signal);
    // A button that moves between press and release gets no click.
    while (!signal.aborted && document.querySelector("button:active")) await pause(TYPING_MS, signal);
    if (!signal.aborted) fill(preview, found);
  }

  return {
    chooser: field("Log", chooser, about),
    reading,
    format,
    read,

    /** @param {LocalFile} file */
    choose(file) {
      chooser.files = asFileList([file]);
      chooser.dispatchEvent(new Event("input", { bubbles: true }));
    },

    chosenFile() {
      const [file] = chooser.files ?? [];
      if (!file) throw new FieldError(chooser, "Choose a log.");
      return file;
    },

    /**
     * Keeps the preview in step with all fields of the form.
     * @param {HTMLElement} form
     */
    follow(form) {
      form.addEventListener("input", refresh);
      form.addEventListener("close", () => previewing.abort());
    },
  };
}
