// One method's run of an analysis, with the course that its bounds took.
/** @import {AnalyzeRequest, Observation, Question, Remark, Side, Update} from "../api/types.js" */
import { stream } from "../api/http.js";
import { isFinal } from "../api/monitor_set.js";

/** @type {Record<string, {label: string, kind: string, about: string}>} */
export const METHODS = {
  METHOD_ENVELOPE: { label: "Envelope", kind: "envelope", about: "The envelope method converges to the true range." },
  METHOD_IMDP: {
    label: "Interval MDP",
    kind: "imdp",
    about: "The interval MDP method, published in 2024, may stop short of the true range.",
  },
};

/**
 * Only the last update needs its witnesses.
 * @param {Update} update
 * @returns {Update}
 */
function brief(update) {
  const bounds = (/** @type {Side | undefined} */ side) =>
    side && { ...side, witness: [], witnessDates: [], likelyStates: [], influence: [] };
  return { ...update, max: bounds(update.max), min: bounds(update.min), outlook: [] };
}

export class Run {
  /** @type {Update[]} */
  updates = [];
  /** @type {Observation[]} */
  observations = [];
  /** @type {"running" | "ended" | "broken"} */
  state = "running";

  /** @param {string} method @param {Question} question @param {Remark[]} remarks Those known beforehand. */
  constructor(method, question, remarks) {
    this.remarks = [...remarks];
    this.method = method;
    this.question = { ...question, method };
  }

  get last() {
    return this.updates.at(-1);
  }

  /**
   * However it ends, the bounds so far stay. Aborting is no error.
   * @param {AnalyzeRequest} request
   * @param {AbortSignal} signal
   * @param {() => void} onUpdate
   */
  async perform(request, signal, onUpdate) {
    try {
      for await (const { update, observations, remarks } of stream(
        "v1/analyze",
        { ...request, question: this.question },
        signal,
      )) {
        if (this.last) this.updates[this.updates.length - 1] = brief(this.last);
        else this.observations = observations;
        this.remarks.push(...remarks);
        this.updates.push(update);
        onUpdate();
      }
      this.state = "ended";
    } catch (error) {
      this.state = signal.aborted ? "ended" : "broken";
      if (!signal.aborted) throw error;
      if (this.last && !isFinal(this.last)) this.last.stopReason = "STOP_REASON_CANCELLED";
    }
  }
}
