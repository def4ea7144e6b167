/** @import {Job} from "../api/types.js" */
import { estimatedLine } from "../answer/estimated.js";
import { wake } from "../api/connection.js";
import { call, idOf, routeOf } from "../api/http.js";
import { isFinal } from "../api/monitor_set.js";
import { rangeText, stopText } from "../format/bounds.js";
import { adviceOf } from "../format/due.js";
import { isProbability, questionText } from "../format/question.js";
import { latenessOfUpdate, verdictOf, withLateness } from "../format/standing.js";
import { localText } from "../format/time.js";
import { noteList, warningLines } from "../log/remarks.js";
import { openForm } from "../ui/dialog.js";
import { h } from "../ui/dom.js";
import { badge, button, capitalized, emptyState, table } from "../ui/parts.js";

/** @param {Job} job */
const isUnfinished = (job) => ["JOB_STATE_QUEUED", "JOB_STATE_RUNNING"].includes(job.state);

/** @param {Job} job */
function openCancel(job) {
  async function submit() {
    await call("POST", `${routeOf(job.name)}/cancel`, {});
    wake();
    return "The job has ended.";
  }
  openForm(
    { title: "Cancel this job?", action: "Cancel the job", danger: true, submit },
    h("p", {}, "Job ", h("code", {}, idOf(job.name)), " stops for good. It keeps the bounds that it has."),
  );
}

/** @param {Job} job */
function stateCell(job) {
  const { state, update } = job;
  return [
    h("strong", {}, capitalized(state.replace("JOB_STATE_", "").toLowerCase())),
    state === "JOB_STATE_RUNNING" &&
      h("progress", { value: update?.progress ?? 0, "aria-label": "Progress towards the tolerance" }),
    state === "JOB_STATE_SUCCEEDED" && update && isFinal(update) && h("small", {}, stopText(update.stopReason)),
  ];
}

/** @param {Job} job */
function resultCell(job) {
  const { update, failure, question } = job;
  if (failure) return [h("small", { class: "caveat" }, failure.message)];
  if (!update) return [isUnfinished(job) ? "None yet" : "None"];
  const lateness = latenessOfUpdate(update);
  return [
    h("p", { class: "perishable" }, rangeText(update, isProbability(question), 5)),
    verdictOf(update) !== "none" && badge(withLateness(verdictOf(update), lateness)),
    update.due && h("small", {}, adviceOf(update.due, { question, lateness }).advice),
    estimatedLine(update.estimatedRange, isProbability(question)),
  ];
}

/** @param {Job[]} jobs */
export function jobTable(jobs) {
  if (jobs.length === 0) {
    return emptyState(
      "No jobs",
      "A job is an analysis that goes on without a client. Submit one with “whenabouts job submit”.",
    );
  }
  return table(
    ["Job", "Question", "State", "Bounds", "Change"],
    jobs.map((job) => [
      [h("code", {}, idOf(job.name)), h("small", {}, localText(job.createTime))],
      [questionText(job.question), h("small", {}, job.model.replace(/^models\//, "")), noteList(job.remarks)],
      stateCell(job),
      // A failure may end with the warnings already.
      [
        ...resultCell(job),
        ...warningLines(job.remarks.filter(({ message }) => !job.failure?.message.includes(message))),
      ],
      isUnfinished(job) &&
        button("Cancel", () => openCancel(job), {
          class: "link",
          "aria-label": `Cancel job ${idOf(job.name)}`,
          "data-key": job.name,
        }),
    ]),
    "with-actions",
  );
}
