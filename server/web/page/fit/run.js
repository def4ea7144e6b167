// One fit, and how far it has come.
/** @import {FitProgress, FitRequest} from "../api/types.js" */
import { stream } from "../api/http.js";

export class FitRun {
  /** @type {"running" | "ended" | "cancelled" | "broken"} */
  state = "running";
  /** @type {FitProgress | undefined} */
  last;

  /**
   * However it ends, the values so far stay, and their state says that it has ended. Aborting is no error.
   * @param {FitRequest} request
   * @param {AbortSignal} signal
   * @param {() => void} onProgress
   */
  async perform(request, signal, onProgress) {
    try {
      for await (const progress of stream("v1/models:fit", request, signal)) {
        this.last = progress;
        onProgress();
      }
      this.state = "ended";
    } catch (error) {
      this.state = signal.aborted ? "cancelled" : "broken";
      if (this.last?.fit.state === "FIT_STATE_RUNNING")
        this.last.fit.state = signal.aborted ? "FIT_STATE_CANCELLED" : "FIT_STATE_NOT_CONVERGED";
      if (!signal.aborted) throw error;
    }
  }
}
