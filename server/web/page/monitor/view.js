// One monitor: its answer, live, and its details.
/** @import {Monitor, Question} from "../api/types.js" */
import { adviceNote, progressText, summary } from "../answer/summary.js";
import { watch } from "../api/connection.js";
import { idOf, routeOf } from "../api/http.js";
import { isCurrent, MonitorSet } from "../api/monitor_set.js";
import { isReached } from "../format/due.js";
import { counted } from "../format/numbers.js";
import { firstRowZone } from "../format/question.js";
import { deadlinesOf, latenessOf, overdueSince, standingOf } from "../format/standing.js";
import { localText } from "../format/time.js";
import { noteList, warningBox } from "../log/remarks.js";
import { alarmClock } from "../ui/clock.js";
import { fill, h, refill, throttled } from "../ui/dom.js";
import { button, emptyState, heading, icon, loading } from "../ui/parts.js";
import { MonitorDetails } from "./details.js";
import { openAddObservation } from "./observation_forms.js";
import { readingCard, remarksOf } from "./reading.js";
import { openDeleteMonitor, openSettings } from "./settings_forms.js";

const REDRAW_MS = 100;

/** @param {Monitor} monitor @param {number} now */
function answer(monitor, now) {
  const { update, failure, revision, updateRevision, lastObservation: last } = monitor;
  const current = isCurrent(monitor);
  const lateness = latenessOf(monitor, now);
  // It stays overdue until a new revision is settled, whatever the bounds at hand say.
  const heldOver = lateness === "overdue" && !(current && isReached(update?.due?.some.lowerDate, now));
  const retry = failure?.reason === "ABANDONED" ? "only after a change" : "every minute";
  const warning = [
    failure && `Revision ${revision} could not be answered: ${failure.message}. The server tries again ${retry}.`,
    update &&
      !current &&
      `Out of date: these bounds are from revision ${updateRevision}, and the monitor is at revision ${revision}.`,
  ]
    .filter(Boolean)
    .join(" ");
  const context = {
    standing: standingOf(monitor, now),
    lateness,
    observations: last ? [last] : [],
    hidesDue: heldOver || !current,
  };
  const remarks = remarksOf(monitor);
  return [
    warningBox(remarks, "Check how the log was read when this monitor was made."),
    heldOver &&
      h(
        "p",
        { class: "warning late" },
        icon("overdue"),
        `Overdue since ${localText(overdueSince(monitor))}. It stays so until revision ${revision} has its due date.`,
      ),
    warning && h("p", { class: "warning" }, icon("above"), warning),
    update
      ? h(
          "div",
          { class: current ? "" : "behind" },
          summary(update, monitor.settings.question, {
            ...context,
            progress: current ? progressText(update) : "",
            advice: current && adviceNote(update.advice, true),
          }),
        )
      : !failure && loading("Waiting for the first bounds…"),
    noteList(remarks),
  ];
}

/** @param {Question} question */
function startTexts({ initial, startAtFirst, calendar }) {
  const states = new Map([
    ["any", "any state"],
    ["steady", "the long-run distribution"],
  ]);
  const parts = [
    initial && `in ${states.get(initial) ?? `“${initial}”`}`,
    (startAtFirst || firstRowZone(calendar) !== undefined) && "at its first row",
  ].filter(Boolean);
  return parts.length > 0 ? [`starts ${parts.join(" ")}`] : [];
}

/** @param {Monitor} monitor */
function factsText({ settings, observationCount, revision, revisionTime }) {
  return [
    `Model ${idOf(settings.model)}`,
    ...startTexts(settings.question),
    counted(observationCount, "observation"),
    `revision ${revision}, made ${localText(revisionTime)}`,
  ].join(" · ");
}

/** @param {string} name @param {AbortSignal} signal */
export function monitorView(name, signal) {
  const watched = new MonitorSet(throttled(draw, REDRAW_MS));
  const setAlarm = alarmClock(draw, signal);
  const facts = h("span");
  const top = h("section", { class: "card", "aria-label": "Answer" });
  const below = h("div");
  const reading = h("div");
  const withMonitor = (/** @type {(monitor: Monitor) => void} */ open) => () => {
    const monitor = watched.monitors.get(name);
    if (monitor) open(monitor);
  };
  const actions = [
    button("Delete", () => openDeleteMonitor(name)),
    button("Settings", withMonitor(openSettings)),
    button([icon("add"), "Add an observation"], withMonitor(openAddObservation), { class: "primary" }),
  ];
  /**
   * A monitor that is made again under the same name is another one.
   * @type {{createTime: string, life: AbortController, details: MonitorDetails} | undefined}
   */
  let shown;

  function draw() {
    if (signal.aborted) return;
    const monitor = watched.monitors.get(name);
    for (const action of actions) action.hidden = !monitor;
    if (shown?.createTime !== monitor?.createTime) {
      shown?.life.abort();
      const life = new AbortController();
      shown = monitor && {
        createTime: monitor.createTime,
        life,
        details: new MonitorDetails(monitor, AbortSignal.any([signal, life.signal])),
      };
      fill(below, shown?.details.element);
    }
    if (monitor) shown?.details.follow(monitor);
    refill(facts, monitor?.revisionTime ?? "", () => monitor && factsText(monitor));
    refill(reading, monitor?.settings ?? "", () => monitor && readingCard(monitor.settings));
    const now = Date.now();
    setAlarm(monitor ? deadlinesOf(monitor) : [], now);
    refill(top, [monitor, watched.loaded, monitor && latenessOf(monitor, now)], () => {
      if (monitor) return answer(monitor, now);
      if (!watched.loaded) return loading("Waiting for the monitor…");
      return emptyState(
        "No such monitor",
        "It has been deleted, or it never existed.",
        h("a", { href: "#/" }, "Go to the fleet"),
      );
    });
  }

  draw();
  watch(`${routeOf(name)}/watch`, watched, signal);
  return h(
    "div",
    {},
    h("a", { class: "back", href: "#/" }, "← Fleet"),
    heading(idOf(name), facts, ...actions),
    top,
    below,
    reading,
  );
}
