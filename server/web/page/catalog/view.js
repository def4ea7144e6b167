// What the server holds, and what it is doing.
/** @import {Job, ServerStatus} from "../api/types.js" */
import { poll } from "../api/connection.js";
import { get, list } from "../api/http.js";
import { byteSize, counted, grouped } from "../format/numbers.js";
import { h, refill } from "../ui/dom.js";
import { button, card, heading, icon, loading, note } from "../ui/parts.js";
import { jobTable } from "./jobs.js";
import { openAddModel } from "./model_form.js";
import { modelTable } from "./models.js";

const PERIOD_MS = 1500;
const MOST_RECENT_JOBS = 50;

/** @param {ServerStatus} status */
function statusTiles({
  workers,
  runningAnalyses,
  runningJobs,
  runningMonitors,
  watchers,
  memoryBytes,
  memoryLimitBytes,
  cache,
  version,
}) {
  const running = [counted(runningJobs, "job"), counted(runningMonitors, "monitor"), `${runningAnalyses} other`];
  return [
    ["Running now", grouped(runningAnalyses + runningJobs + runningMonitors), running.join(", ")],
    ["Memory", byteSize(memoryBytes), `of ${byteSize(memoryLimitBytes)}; ${byteSize(cache?.sizeBytes ?? 0)} cached`],
    ["Watchers", grouped(watchers), "open streams"],
    ["Workers", grouped(workers), `version ${version}`],
  ].map(([label, figure, hint]) =>
    h("div", { class: "tile" }, h("span", { class: "label" }, label), h("strong", {}, figure), h("small", {}, hint)),
  );
}

/**
 * All that are unfinished, however old, and then the newest others.
 * @param {AbortSignal} signal
 * @returns {Promise<{jobs: Job[], cut: boolean}>}
 */
async function loadJobs(signal) {
  const unfinished = await list("v1/jobs?unfinishedOnly=true", "jobs", { signal });
  const recent = await list("v1/jobs", "jobs", { most: MOST_RECENT_JOBS, signal });
  return {
    jobs: [...new Map([...unfinished, ...recent].map((job) => [job.name, job])).values()],
    cut: recent.length >= MOST_RECENT_JOBS,
  };
}

/** @param {AbortSignal} signal */
export function catalogView(signal) {
  const tiles = h("div", { class: "tiles" });
  const modelsPart = h("div", {}, loading("Waiting for the models…"));
  const jobsPart = h("div", {}, loading("Waiting for the jobs…"));
  poll(
    async (wanted) => {
      const [status, models, { jobs, cut }] = await Promise.all([
        get("v1/status", wanted),
        list("v1/models", "models", { signal: wanted }),
        loadJobs(wanted),
      ]);
      refill(tiles, status, () => statusTiles(status));
      refill(modelsPart, models, () => modelTable(models));
      refill(jobsPart, jobs, () => [
        jobTable(jobs),
        cut && note(`Of the jobs that have ended, only those among the newest ${MOST_RECENT_JOBS} are shown.`),
      ]);
    },
    PERIOD_MS,
    signal,
  );
  return h(
    "div",
    {},
    heading(
      "Models and jobs",
      "What this server holds, and what it is doing",
      button([icon("add"), "Add a model"], () => openAddModel(), { class: "primary" }),
    ),
    tiles,
    card("Models", modelsPart),
    card("Jobs", jobsPart),
  );
}
