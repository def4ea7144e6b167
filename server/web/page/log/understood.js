// A log as the server understands it, without an analysis.
/** @import {InspectedLog, InspectLogRequest} from "../api/types.js" */
import { contentCells, contentColumns } from "../answer/content.js";
import { call } from "../api/http.js";
import { grouped } from "../format/numbers.js";
import { windowText } from "../format/time.js";
import { openReport } from "../ui/dialog.js";
import { fill, h } from "../ui/dom.js";
import { button, loading, note, table } from "../ui/parts.js";
import { problem } from "../ui/problem.js";
import { assetText, constantsText, problemsText, roleText, sizeText } from "./format.js";
import { noteList, warningBox } from "./remarks.js";

const MOST_ROWS = 300;

/** @param {InspectLogRequest} request @param {AbortSignal} signal @returns {Promise<InspectedLog>} */
export const inspectLog = (request, signal) => call("POST", "v1/logs:inspect", request, signal);

/** @param {InspectedLog} log */
function observationTable({ assets, observationCount }) {
  const named = assets.some(({ name }) => name !== "");
  const columns = contentColumns(assets.flatMap(({ observations }) => observations));
  const rows = assets
    .flatMap((asset) => asset.observations.map((observation) => ({ asset, observation })))
    .slice(0, MOST_ROWS)
    .map(({ asset, observation }) => [
      ...(named ? [assetText(asset.name)] : []),
      windowText(observation),
      ...contentCells(observation, columns).map((cell, index) => [
        cell,
        index === 0 && h("small", {}, constantsText(asset.constants)),
      ]),
      h("small", {}, observation.place),
    ]);
  return [
    rows.length > 0 && table([...(named ? ["Asset"] : []), "When", ...columns, "Place"], rows, "understood"),
    rows.length < observationCount &&
      note(`These are the first ${grouped(rows.length)}. Give an asset to see its own.`),
  ];
}

/** @param {InspectedLog} log */
function understood(log) {
  const columns = log.columns.map((column) => h("code", {}, `${column.heading}: ${roleText(column)}`));
  return [
    h("p", {}, `${sizeText(log)}.`),
    log.problemCount > 0 && problem(problemsText(log)),
    warningBox(log.remarks),
    h("div", { class: "chips", role: "group", "aria-label": "Columns" }, columns),
    noteList(log.remarks),
    ...observationTable(log),
  ];
}

/** @param {() => InspectLogRequest | Promise<InspectLogRequest>} request It may throw. */
export function understoodButton(request) {
  async function open() {
    const content = h("div", {}, loading("Reading the log…"));
    const closed = openReport("The log as understood", content);
    try {
      fill(content, understood(await inspectLog(await request(), closed)));
    } catch (error) {
      fill(content, problem(error));
    }
  }
  return button("Show the log as understood", open, { class: "small" });
}
