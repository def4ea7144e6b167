// Creating, importing, changing and deleting monitors.
/** @import {Monitor} from "../api/types.js" */
import { readFile, toWire } from "../api/files.js";
import { call, idOf, routeOf } from "../api/http.js";
import { monitorLink } from "../fleet/row.js";
import { counted } from "../format/numbers.js";
import { openForm } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { field, input } from "../ui/fields.js";
import { settingsFields } from "./settings_fields.js";

export function openCreateMonitor() {
  const name = input({ required: true });
  const settings = settingsFields();
  /** @param {string} requestId */
  async function submit(requestId) {
    const { monitor } = await call("POST", "v1/monitors", {
      monitorId: name.value.trim(),
      settings: settings.read(),
      requestId,
    });
    location.hash = monitorLink(monitor.name);
  }
  openForm({ title: "New monitor", action: "Create", submit }, field("Name", name), settings.elements);
}

export function openImport() {
  const log = h("input", { type: "file", required: true });
  const prefix = input({ placeholder: "none" });
  const settings = settingsFields();
  async function submit() {
    const [file] = log.files ?? [];
    const request = { log: toWire(await readFile(file)), settings: settings.read(), prefix: prefix.value };
    /** @type {{monitors: {created: boolean, addedObservations: number, skippedObservations: number}[]}} */
    const { monitors } = await call("POST", "v1/monitors:import", request);
    const created = monitors.filter((each) => each.created).length;
    const added = monitors.reduce((sum, each) => sum + each.addedObservations, 0);
    const skipped = monitors.reduce((sum, each) => sum + each.skippedObservations, 0);
    const imported = `${counted(created, "new monitor")} and ${counted(added, "observation")}`;
    return `Imported ${imported}; skipped ${counted(skipped, "known row")}.`;
  }
  openForm(
    { title: "Import a fleet log", action: "Import", submit },
    field(
      "Log",
      log,
      "CSV, TSV, JSON or .xlsx, with an “asset” column. Each asset gets a monitor; " +
        "one that exists keeps its settings. Rows imported before are skipped.",
    ),
    settings.elements,
    field("Prefix for the monitors’ names", prefix),
  );
}

/** @param {Monitor} monitor */
export function openSettings(monitor) {
  const settings = settingsFields(monitor.settings);
  /** @param {string} requestId */
  async function submit(requestId) {
    await call("PUT", routeOf(monitor.name), {
      settings: settings.read(),
      expectedSettings: monitor.settings,
      requestId,
    });
    return "Saved the settings.";
  }
  openForm({ title: "Settings", action: "Save", submit }, settings.elements);
}

/** @param {string} name */
export function openDeleteMonitor(name) {
  async function submit() {
    await call("DELETE", routeOf(name));
    location.hash = "#/";
    return `Deleted ${idOf(name)}.`;
  }
  openForm(
    { title: "Delete this monitor?", action: "Delete", danger: true, submit },
    h("p", {}, h("strong", {}, idOf(name)), " goes with all its observations and history. That cannot be undone."),
  );
}
