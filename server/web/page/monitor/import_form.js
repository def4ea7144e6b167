// Importing a fleet's log. The form stays open with the outcome, whose warnings must be read.
import { idOf } from "../api/http.js";
import { logFields } from "../log/log_fields.js";
import { failureTable, noteList, warningBox } from "../log/remarks.js";
import { announce, openForm } from "../ui/dialog.js";
import { fill, h, throttled } from "../ui/dom.js";
import { checkField, field, input } from "../ui/fields.js";
import { button, icon } from "../ui/parts.js";
import { ImportRun } from "./import_run.js";
import { settingsFields } from "./settings_fields.js";

const REDRAW_MS = 100;

const ABOUT =
  "CSV, TSV, JSON or .xlsx that names each row’s asset. Each asset gets a monitor. One that exists keeps its " +
  "settings, and remembers how its log was read, which the preview does not. Rows imported before are skipped.";

/** @param {ImportRun} run */
function outcome({ state, text, remarks, failed }) {
  return [
    state === "cut" || failed.length > 0
      ? h("p", { class: "warning", role: "status" }, icon("above"), text)
      : h("p", { role: "status" }, h("strong", {}, text)),
    warningBox(remarks, "Check what was imported."),
    ...(failed.length > 0 ? failureTable(failed.map(({ name, failure }) => ({ name: idOf(name), failure }))) : []),
    noteList(remarks),
  ];
}

export function openImport() {
  const settings = settingsFields();
  const log = logFields({ about: ABOUT, required: true, oneAsset: false }, settings.readForLog);
  const prefix = input({ placeholder: "none" });
  const keepGoing = h("input", { type: "checkbox" });
  const report = h("section", { class: "import-report", "aria-label": "Outcome", hidden: true });
  let running = new AbortController();

  async function submit() {
    const { signal } = (running = new AbortController());
    report.hidden = true;
    const given = settings.read();
    const evidence = await log.read();
    const request = {
      log: evidence?.log,
      settings: { ...given, logFormat: evidence?.logFormat },
      prefix: prefix.value,
      keepGoing: keepGoing.checked,
    };
    const run = new ImportRun();
    const bar = h("progress", { "aria-label": "Progress of the import" });
    const words = h("span", {}, run.text);
    const stop = button("Stop", () => running.abort(), { class: "small" });
    const draw = () => {
      bar.value = run.fraction;
      words.textContent = run.text;
    };
    fill(report, h("div", { class: "run-progress" }, bar, words, stop));
    report.hidden = false;
    report.scrollIntoView({ block: "nearest" });
    try {
      await run.perform(request, signal, throttled(draw, REDRAW_MS));
    } finally {
      fill(report, outcome(run));
      report.scrollIntoView({ block: "start" });
      if (!dialog.open) announce(run.text);
    }
  }

  const dialog = openForm(
    { title: "Import a fleet log", action: "Import", staysOpen: true, submit },
    log.chooser,
    settings.elements,
    log.reading,
    field("Prefix for the monitors’ names", prefix),
    checkField("Keep going", keepGoing, "Import the other assets if one is refused. Otherwise nothing changes."),
    report,
  );
  log.follow(dialog);
  dialog.addEventListener("close", () => running.abort());
}
