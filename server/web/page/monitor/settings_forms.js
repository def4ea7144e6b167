// Creating, changing and deleting monitors.
/** @import {Monitor} from "../api/types.js" */
import { call, idOf, routeOf } from "../api/http.js";
import { monitorLink } from "../fleet/row.js";
import { logFields } from "../log/log_fields.js";
import { openForm } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { field, input } from "../ui/fields.js";
import { keepRemarks } from "./reading.js";
import { settingsFields } from "./settings_fields.js";

export function openCreateMonitor() {
  const name = input({ required: true });
  const settings = settingsFields();
  const about = "Optional: the asset’s observations so far, as CSV, TSV, JSON or .xlsx.";
  const log = logFields({ about, required: false, oneAsset: true }, settings.readForLog);
  /** @param {string} requestId */
  async function submit(requestId) {
    const { monitor, remarks } = await call("POST", "v1/monitors", {
      monitorId: name.value.trim(),
      settings: settings.read(),
      evidence: await log.read(),
      requestId,
    });
    keepRemarks(monitor, remarks);
    location.hash = monitorLink(monitor.name);
  }
  const fields = [field("Name", name), ...settings.elements, log.chooser, log.reading];
  log.follow(openForm({ title: "New monitor", action: "Create", submit }, fields));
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
