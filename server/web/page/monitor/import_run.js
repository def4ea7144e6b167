// One import of a log, and how far it has come.
/** @import {ImportedMonitor, ImportProgress, Remark} from "../api/types.js" */
import { asApiError, stream } from "../api/http.js";
import { counted, grouped } from "../format/numbers.js";

export class ImportRun {
  /** "refused" is an error before anything was stored. @type {"running" | "ended" | "cut" | "refused"} */
  state = "running";
  assetCount = 0;
  checkedCount = 0;
  /** Stored or refused. @type {ImportedMonitor[]} */
  monitors = [];
  /** @type {Remark[]} */
  remarks = [];

  get failed() {
    return this.monitors.filter(({ failure }) => failure);
  }

  /** Checking and storing count as a half each. */
  get fraction() {
    return this.assetCount > 0 ? (this.checkedCount + this.monitors.length) / (2 * this.assetCount) : 0;
  }

  /** @param {ImportProgress} progress */
  take({ monitors, remarks, assetCount, checkedCount }) {
    for (const monitor of monitors) this.monitors.push(monitor);
    this.remarks.push(...remarks);
    Object.assign(this, { assetCount, checkedCount });
  }

  /**
   * Aborting is no error.
   * @param {unknown} importRequest
   * @param {AbortSignal} signal
   * @param {() => void} onProgress
   */
  async perform(importRequest, signal, onProgress) {
    try {
      for await (const progress of stream("v1/monitors:streamImport", { importRequest }, signal)) {
        this.take(progress);
        onProgress();
      }
      this.state = "ended";
    } catch (error) {
      // After a lost connection, more may have been stored than was told.
      const unsure = signal.aborted || asApiError(error).code === "UNAVAILABLE";
      this.state = unsure || this.monitors.length > 0 ? "cut" : "refused";
      if (!signal.aborted) throw error;
    }
  }

  get text() {
    const { assetCount, checkedCount, monitors, failed } = this;
    const ofAll = (/** @type {number} */ count) => `${grouped(count)} of ${counted(assetCount, "asset")}`;
    const stored = monitors.length - failed.length;
    if (this.state === "running") {
      if (assetCount === 0) return "Reading the log…";
      return checkedCount < assetCount ? `Checked ${ofAll(checkedCount)}…` : `Stored ${ofAll(stored)}…`;
    }
    if (this.state === "refused") return "Nothing was imported.";
    if (this.state === "cut") {
      const reached = stored > 0 ? `after at least ${ofAll(stored)} had been` : "before any asset was known to be";
      return `Incomplete: the import stopped ${reached} stored. Import the log again to finish; no row counts twice.`;
    }
    const sum = (/** @type {(monitor: ImportedMonitor) => number} */ part) =>
      monitors.reduce((total, monitor) => total + part(monitor), 0);
    const created = sum((each) => Number(each.created));
    const added = sum((each) => each.addedObservations);
    const skipped = sum((each) => each.skippedObservations);
    return (
      `Imported ${counted(created, "new monitor")} and ${counted(added, "observation")}; ` +
      `skipped ${counted(skipped, "known row")}.${failed.length > 0 ? ` Refused ${ofAll(failed.length)}.` : ""}`
    );
  }
}
