// Every monitor, the worst first.
/** @import {Monitor} from "../api/types.js" */
/** @import {Standing} from "../format/standing.js" */
import { watch } from "../api/connection.js";
import { idOf } from "../api/http.js";
import { MonitorSet } from "../api/monitor_set.js";
import { openAddModel } from "../catalog/model_form.js";
import { counted, grouped } from "../format/numbers.js";
import { contentText } from "../format/observation.js";
import { deadlinesOf, latenessOf, standingOf, STANDINGS, worstFirst } from "../format/standing.js";
import { openImport } from "../monitor/import_form.js";
import { openCreateMonitor } from "../monitor/settings_forms.js";
import { alarmClock } from "../ui/clock.js";
import { h, refill, throttled } from "../ui/dom.js";
import { input } from "../ui/fields.js";
import { button, emptyState, heading, icon, legend, loading } from "../ui/parts.js";
import { FleetList } from "./list.js";

const REDRAW_MS = 150;
const AS_OF = "Each is as of its last observation, unless it gives a date.";

/** @type {{standings: Standing[], label: string, hint: string}[]} */
const GROUPS = [
  { standings: ["above"], label: STANDINGS.above, hint: "whenever inspected" },
  { standings: ["overdue"], label: STANDINGS.overdue, hint: "inspect now" },
  { standings: ["depends"], label: STANDINGS.depends, hint: "may be above" },
  { standings: ["below"], label: STANDINGS.below, hint: "whenever inspected" },
  {
    standings: ["unsettled", "perhaps", "updating", "failed", "none"],
    label: "No verdict",
    hint: "no answer or threshold",
  },
];

// Kept while another view is shown.
const filter = { text: "", group: /** @type {typeof GROUPS[number] | undefined} */ (undefined) };

/**
 * An overdue monitor with an alarming verdict is in both groups.
 * @param {Monitor} monitor
 * @param {typeof GROUPS[number]} group
 * @param {number} now
 */
const isIn = (monitor, { standings }, now) =>
  standings.includes("overdue") ? latenessOf(monitor, now) === "overdue" : standings.includes(standingOf(monitor, now));

/** @param {Monitor} monitor @param {string[]} words @param {number} now */
function matches(monitor, words, now) {
  if (filter.group && !isIn(monitor, filter.group, now)) return false;
  const { name, settings, lastObservation: last } = monitor;
  const text = `${idOf(name)} ${idOf(settings.model)} ${last ? contentText(last) : ""}`.toLowerCase();
  return words.every((word) => text.includes(word));
}

function welcome() {
  return emptyState(
    "No monitors yet",
    "A monitor follows one asset. Add a model of how it wears, then import a log or create a monitor by hand.",
    button("1. Add a model", () => openAddModel()),
    button("2. Import a fleet log", openImport),
    h("a", { href: "#/analyze" }, "Or try an example first"),
  );
}

/** @param {AbortSignal} signal */
export function fleetView(signal) {
  const fleet = new MonitorSet(throttled(draw, REDRAW_MS));
  const list = new FleetList(signal);
  const setAlarm = alarmClock(draw, signal);
  const count = h("span");
  const message = h("div");
  const search = input({
    type: "search",
    placeholder: "Search by name, model or observation",
    "aria-label": "Search",
    value: filter.text,
    oninput: draw,
  });
  const toolbar = h(
    "div",
    { class: "toolbar" },
    search,
    legend([
      ["spread", "Spread from timing"],
      ["gap", "Numerical gap"],
      ["mark", "Threshold"],
    ]),
  );
  const tiles = GROUPS.map((group) => {
    const figure = h("strong");
    const toggle = () => {
      filter.group = filter.group === group ? undefined : group;
      draw();
    };
    const content = [
      h("span", { class: "label" }, icon(group.standings[0]), group.label),
      figure,
      h("small", {}, group.hint),
    ];
    return { group, figure, element: button(content, toggle, { class: `tile ${group.standings[0]}` }) };
  });
  const tileRow = h(
    "div",
    { class: "tiles verdicts", role: "group", "aria-label": "Filter by verdict" },
    tiles.map(({ element }) => element),
  );

  function showAll() {
    search.value = "";
    filter.group = undefined;
    draw();
    search.focus();
  }

  function draw() {
    if (signal.aborted) return;
    filter.text = search.value;
    const all = fleet.loaded ? [...fleet.monitors.values()] : [];
    const words = filter.text.toLowerCase().split(/\s+/);
    const now = Date.now();
    setAlarm(all.flatMap(deadlinesOf), now);
    const found = worstFirst(
      all.filter((monitor) => matches(monitor, words, now)),
      now,
    );
    list.show(found, now);
    for (const { group, figure, element } of tiles) {
      const members = all.filter((monitor) => isIn(monitor, group, now)).length;
      refill(figure, members, () => grouped(members));
      element.ariaPressed = String(filter.group === group);
      element.classList.toggle("vacant", members === 0);
    }
    tileRow.hidden = toolbar.hidden = all.length === 0;
    const share = found.length < all.length ? `${grouped(found.length)} of ` : "";
    const countText =
      all.length > 0
        ? `${share}${counted(all.length, "monitor")}, the worst first. ${AS_OF}`
        : "Every monitor, the worst first";
    refill(count, countText, () => countText);
    refill(message, [fleet.loaded, all.length > 0, found.length > 0], () => {
      if (!fleet.loaded) return loading("Waiting for the monitors…");
      if (all.length === 0) return welcome();
      return (
        found.length === 0 &&
        emptyState("Nothing matches", "No monitor fits this search and filter.", button("Show all", showAll))
      );
    });
  }

  draw();
  watch("v1/monitors:watch", fleet, signal);
  return h(
    "div",
    {},
    heading(
      "Fleet",
      count,
      button([icon("upload"), "Import a log"], openImport),
      button([icon("add"), "New monitor"], openCreateMonitor, { class: "primary" }),
    ),
    tileRow,
    h("section", { class: "card flush", "aria-label": "Monitors" }, toolbar, list.element, message),
  );
}
