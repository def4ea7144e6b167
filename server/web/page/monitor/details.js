// All that a watch does not tell about a monitor. It is loaded anew for each revision.
/** @import {FullMonitor, Monitor, Revision} from "../api/types.js" */
/** @import {Insights} from "./insights.js" */
import { horizonsIn, outlook } from "../answer/outlook.js";
import { likelyStates } from "../answer/states.js";
import { timingPanel } from "../answer/timing.js";
import { pause } from "../api/connection.js";
import { asApiError, get, routeOf, SILENCE_MS } from "../api/http.js";
import { GRACE_MS, isAnswered, isCurrent } from "../api/monitor_set.js";
import { contentText } from "../format/observation.js";
import { defaultHorizons } from "../format/question.js";
import { windowText } from "../format/time.js";
import { fill, h } from "../ui/dom.js";
import { field, input } from "../ui/fields.js";
import { button, card, loading, note } from "../ui/parts.js";
import { clearProblems, problem, showProblem } from "../ui/problem.js";
import { historyPanel, loadRevisions } from "./history.js";
import { loadInsights } from "./insights.js";
import { openCorrectObservation, openRemoveObservation } from "./observation_forms.js";

const RETRY_MS = 3000;

export class MonitorDetails {
  #monitor;
  #signal;
  #loading = new AbortController();
  #loadedFor = "";
  /** @type {Revision[]} */
  #revisions = [];
  /** Those that the viewer chose. @type {number[] | undefined} */
  #horizons;

  #history = historyPanel();
  #timing = timingPanel((observation) =>
    [
      { label: "Correct", open: openCorrectObservation },
      { label: "Remove", open: openRemoveObservation },
    ].map(({ label, open }) =>
      button(label, () => open(this.#monitor, observation), {
        class: "link",
        "data-key": `${label} ${observation.id}`,
        "aria-label": `${label} ${contentText(observation)}, ${windowText(observation)}`,
      }),
    ),
  );
  #states = h("div");
  #outlook = h("div");
  #horizonsInput = input({ placeholder: "3, 6, 12" });
  #trouble = h("div", { class: "wide" }, loading("Loading the observations and the history…"));
  #cards;

  /** @param {Monitor} monitor @param {AbortSignal} signal */
  constructor(monitor, signal) {
    this.#monitor = monitor;
    this.#signal = signal;
    const horizonsForm = h(
      "form",
      { class: "inline", onsubmit: (event) => this.#chooseHorizons(event) },
      field("Horizons", this.#horizonsInput),
      h("button", {}, "Show"),
    );
    this.#cards = h(
      "div",
      { class: "details", hidden: true },
      card("History", this.#history.elements),
      card("Outlook", this.#outlook, horizonsForm),
      card("Observations", this.#timing.elements),
      card("Most probable states", this.#states),
    );
    this.element = h("div", {}, this.#trouble, this.#cards);
  }

  /** @param {Monitor} monitor In brief. */
  follow(monitor) {
    this.#monitor = monitor;
    const wanted = JSON.stringify([monitor.revision, isAnswered(monitor)]);
    if (wanted === this.#loadedFor) return;
    this.#loadedFor = wanted;
    this.#loading.abort();
    this.#loading = new AbortController();
    this.#cards.classList.add("outdated");
    void this.#keepLoading(AbortSignal.any([this.#signal, this.#loading.signal]));
  }

  /** @param {Event} event */
  #chooseHorizons(event) {
    event.preventDefault();
    clearProblems(this.#cards);
    try {
      this.#horizons = horizonsIn(this.#horizonsInput);
      this.#loadedFor = "";
      this.follow(this.#monitor);
    } catch (error) {
      showProblem(error, this.#outlook);
    }
  }

  /** @param {AbortSignal} signal */
  async #keepLoading(signal) {
    while (!signal.aborted) {
      try {
        return await this.#load(signal);
      } catch (error) {
        if (!signal.aborted)
          fill(this.#trouble, note(`The details could not be loaded: ${asApiError(error).message}. Trying again.`));
        await pause(RETRY_MS, signal);
      }
    }
  }

  /** @param {AbortSignal} signal */
  async #load(signal) {
    const patience = AbortSignal.any([signal, AbortSignal.timeout(SILENCE_MS)]);
    const [full, revisions] = await Promise.all([
      /** @type {Promise<FullMonitor>} */ (get(routeOf(this.#monitor.name), patience)),
      loadRevisions(this.#monitor, this.#revisions, patience),
    ]);
    signal.throwIfAborted();
    this.#revisions = revisions;
    const { question } = full.monitor.settings;
    const horizons = this.#horizons ?? (question.horizons?.length ? question.horizons : defaultHorizons(question));
    this.#horizonsInput.defaultValue = horizons.join(", ");
    if (!isAnswered(full.monitor) || full.monitor.failure) return this.#show(full, {});
    // Insights usually come at once, and showing the rest first would flicker.
    const meanwhile = setTimeout(() => signal.aborted || this.#show(full, undefined), GRACE_MS);
    const insights = await loadInsights(full, horizons, signal);
    clearTimeout(meanwhile);
    signal.throwIfAborted();
    this.#show(full, insights);
    const { code, reason } = asApiError(insights.error);
    if (code === "UNAVAILABLE" || reason === "BUSY") throw insights.error;
  }

  /** @param {FullMonitor} full @param {Insights | undefined} insights Undefined while they are computed. */
  #show({ monitor, observations }, insights) {
    const { question } = monitor.settings;
    const update = isCurrent(monitor) ? monitor.update : undefined;
    this.#cards.hidden = false;
    this.#cards.classList.remove("outdated");
    fill(this.#trouble);
    this.#history.show(this.#revisions, question);
    this.#timing.show(observations, question, update, insights?.update);
    fill(this.#states, likelyStates(update, question));
    if (!insights) {
      fill(this.#outlook, loading("Computing the outlook…"));
    } else if (insights.error) {
      fill(this.#outlook, problem(insights.error));
    } else if (insights.update?.outlook.length) {
      fill(
        this.#outlook,
        note("The same question, looking less or further ahead."),
        outlook(insights.update.outlook, question),
      );
    } else {
      fill(
        this.#outlook,
        note(
          insights.update
            ? "Give horizons to put in place of the property’s time bound, if it has one."
            : "This comes with the answer.",
        ),
      );
    }
  }
}
