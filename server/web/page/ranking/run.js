// One analysis of every asset of a log, and how far it has come.
/** @import {AnalyzeRequest, AssetAnswer, FleetProgress, Question, Remark} from "../api/types.js" */
import { stream } from "../api/http.js";
import { counted, grouped } from "../format/numbers.js";

const byName = new Intl.Collator("en", { numeric: true });

/**
 * A likelihood may be too small for anything but its logarithm. The difference of equal infinities is NaN: a tie.
 * @param {AssetAnswer} a
 * @param {AssetAnswer} b
 */
const worseFirst = (a, b) =>
  (b.max?.upper ?? 0) - (a.max?.upper ?? 0) ||
  (b.max?.logUpper ?? 0) - (a.max?.logUpper ?? 0) ||
  byName.compare(a.name, b.name);

/** @param {AssetAnswer} a @param {AssetAnswer} b */
const soonerFirst = (a, b) => (a.due?.some.lower ?? 0) - (b.due?.some.lower ?? 0) || worseFirst(a, b);

export class FleetRun {
  /** @type {"risk" | "due"} */
  order = "risk";
  /** @type {"running" | "ended" | "cancelled" | "broken"} */
  state = "running";
  assetCount = 0;
  /** @type {Remark[]} */
  remarks = [];
  /** @type {AssetAnswer[]} */
  #answered = [];
  /** @type {AssetAnswer[]} */
  #failed = [];

  /** @param {Question} question */
  constructor(question) {
    this.question = question;
  }

  /** The highest upper bound first, or the soonest due. */
  get answered() {
    return this.#answered.sort(this.order === "due" ? soonerFirst : worseFirst);
  }

  get failed() {
    return this.#failed.sort(worseFirst);
  }

  get doneCount() {
    return this.#answered.length + this.#failed.length;
  }

  /** What must be said if it stopped early. Otherwise empty. */
  get shortfall() {
    if (this.state === "running" || (this.state === "ended" && this.doneCount >= this.assetCount)) return "";
    const how = this.state === "cancelled" ? "was cancelled" : "broke off";
    if (this.assetCount === 0) return `Incomplete: the analysis ${how} before any asset was answered.`;
    const reached = `${grouped(this.doneCount)} of ${counted(this.assetCount, "asset")}`;
    return `Incomplete: the analysis ${how} after ${reached}. The worst may be among the others.`;
  }

  /** @param {FleetProgress} progress */
  take({ assets, assetCount, remarks }) {
    for (const asset of assets) (asset.failure ? this.#failed : this.#answered).push(asset);
    this.assetCount = assetCount;
    this.remarks.push(...remarks);
  }

  /**
   * However it ends, the answers so far stay. Aborting is no error.
   * @param {AnalyzeRequest} request
   * @param {AbortSignal} signal
   * @param {() => void} onProgress
   */
  async perform(request, signal, onProgress) {
    const whole = { ...request, evidence: { ...request.evidence, asset: "" }, question: this.question };
    try {
      for await (const progress of stream("v1/fleet:analyze", whole, signal)) {
        this.take(progress);
        onProgress();
      }
      this.state = "ended";
    } catch (error) {
      this.state = signal.aborted ? "cancelled" : "broken";
      if (!signal.aborted) throw error;
    }
  }
}
