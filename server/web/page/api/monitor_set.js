/** @import {Monitor, Update, WatchResponse} from "./types.js" */

export const GRACE_MS = 400;

/** @param {Update | undefined} update */
export function isFinal(update) {
  return update !== undefined && !["STOP_REASON_UNSPECIFIED", "STOP_REASON_SUSPENDED"].includes(update.stopReason);
}

/**
 * Whether the bounds are about the present evidence.
 * @param {Monitor} monitor
 */
export const isCurrent = (monitor) => monitor.update !== undefined && monitor.updateRevision === monitor.revision;

/** @param {Monitor} monitor */
export const isAnswered = (monitor) => monitor.failure !== undefined || (isCurrent(monitor) && isFinal(monitor.update));

/**
 * The monitors to show, as a watch reports them.
 *
 * A new revision usually has its answer within milliseconds. So as not to flicker, the whole monitor,
 * evidence and bounds alike, stays as it was until then, but for no longer than GRACE_MS.
 */
export class MonitorSet {
  /** @type {Map<string, Monitor>} */
  monitors = new Map();
  /** Whether a watch has ever caught up. Until then, an empty set means nothing. */
  loaded = false;

  /** @type {Map<string, {monitor: Monitor, timer: ReturnType<typeof setTimeout>}>} */
  #held = new Map();
  /** Until the present watch has caught up: the names that it has brought. @type {Set<string> | undefined} */
  #seen = new Set();
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /** A new watch begins. */
  restart() {
    this.#seen = new Set();
  }

  /** @param {WatchResponse} response */
  apply({ monitors, deleted, caughtUp }) {
    for (const monitor of monitors) this.#take(monitor);
    for (const name of deleted) this.#set(name, undefined);
    if (caughtUp) {
      for (const name of this.monitors.keys()) if (this.#seen?.has(name) === false) this.#set(name, undefined);
      this.#seen = undefined;
      this.loaded = true;
    }
    this.#onChange();
  }

  /** @param {Monitor} monitor */
  #take(monitor) {
    const { name } = monitor;
    const shown = this.monitors.get(name);
    const held = this.#held.get(name);
    this.#seen?.add(name);
    if (this.#seen || !shown || !isAnswered(shown) || isAnswered(monitor)) {
      this.#set(name, monitor);
    } else if (held) {
      held.monitor = monitor;
    } else {
      const release = () => {
        this.#set(name, this.#held.get(name)?.monitor);
        this.#onChange();
      };
      this.#held.set(name, { monitor, timer: setTimeout(release, GRACE_MS) });
    }
  }

  /** @param {string} name @param {Monitor | undefined} monitor */
  #set(name, monitor) {
    clearTimeout(this.#held.get(name)?.timer);
    this.#held.delete(name);
    if (monitor) this.monitors.set(name, monitor);
    else this.monitors.delete(name);
  }
}
