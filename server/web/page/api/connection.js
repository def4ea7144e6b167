// Knows whether what the page shows is current, and reconnects when it is not.
/** @import {ServerStatus, WatchResponse} from "./types.js" */
import { asApiError, get, SILENCE_MS, stream } from "./http.js";

/** @typedef {"connecting" | "live" | "offline" | "store-away" | "locked"} State */

const STATUS_PERIOD_MS = 3000;
const STATUS_PATIENCE_MS = 15_000;
const LONGEST_RETRY_MS = 5000;
const TICK_MS = 1000;

// "change": the state may be new. "wake": waiting any longer is pointless. "slept": all that is known is old.
export const connectionEvents = new EventTarget();

export const connection = {
  state: /** @type {State} */ ("connecting"),
  /** Why it is not live, if that is known. */
  cause: "",
  /** When it was last seen to be live. */
  lastLive: /** @type {Date | undefined} */ (undefined),
};

/** What each source of data last found. @type {Map<object, {state: State, cause: string}>} */
const findings = new Map();

/** @param {object} source @param {State | undefined} state Undefined when the source retires. */
function report(source, state, cause = "") {
  if (state) findings.set(source, { state, cause });
  else findings.delete(source);
  const order = ["locked", "store-away", "offline", "connecting", "live"];
  const [worst] = [...findings.values()].sort((a, b) => order.indexOf(a.state) - order.indexOf(b.state));
  Object.assign(connection, worst);
  if (connection.state === "live") connection.lastLive = new Date();
  connectionEvents.dispatchEvent(new Event("change"));
}

/** @param {object} source @param {unknown} error */
function reportError(source, error) {
  const { code, reason, message } = asApiError(error);
  const state = code === "UNAUTHENTICATED" ? "locked" : reason === "STORE_UNAVAILABLE" ? "store-away" : "offline";
  report(source, state, message);
}

/** Tries again at once, as after a new token. */
export function wake() {
  connectionEvents.dispatchEvent(new Event("wake"));
}

let lastTick = Date.now();

/** Timers stand still while the machine sleeps, and a stream that died meanwhile gives no sign. The date goes on. */
function noticeSleep() {
  const slept = Date.now() - lastTick > SILENCE_MS;
  lastTick = Date.now();
  if (slept) connectionEvents.dispatchEvent(new Event("slept"));
}

/**
 * Waits until the time is up, something wakes it, or it is aborted.
 * @param {number} ms
 * @param {AbortSignal} signal
 */
export function pause(ms, signal) {
  return new Promise((resolve) => {
    const over = new AbortController();
    const timer = Number.isFinite(ms) ? setTimeout(end, ms) : undefined;
    function end() {
      clearTimeout(timer);
      over.abort();
      resolve(undefined);
    }
    if (signal.aborted) end();
    signal.addEventListener("abort", end, { signal: over.signal });
    connectionEvents.addEventListener("wake", end, { signal: over.signal });
    document.addEventListener("visibilitychange", end, { signal: over.signal });
  });
}

/**
 * Repeats `attempt` while the tab is visible. Browsers allow six connections to a host, so a hidden
 * tab holds none.
 * @param {(signal: AbortSignal, live: (state?: State) => void) => Promise<void>} attempt
 * @param {number} periodMs The rest after a success.
 * @param {AbortSignal} signal
 */
async function keepTrying(attempt, periodMs, signal) {
  const source = {};
  let failures = 0;
  let round = new AbortController();
  function startAfresh() {
    failures = 0;
    round.abort();
    report(source, "connecting");
  }
  startAfresh();
  document.addEventListener("visibilitychange", startAfresh, { signal });
  connectionEvents.addEventListener("slept", startAfresh, { signal });
  signal.addEventListener("abort", () => report(source, undefined));
  while (!signal.aborted) {
    round.abort();
    round = new AbortController();
    const wanted = AbortSignal.any([signal, round.signal]);
    if (document.hidden) {
      await pause(Infinity, wanted);
      continue;
    }
    try {
      await attempt(wanted, (state = "live") => {
        noticeSleep();
        failures = 0;
        if (!wanted.aborted) report(source, state);
      });
    } catch (error) {
      if (!wanted.aborted) reportError(source, error);
      failures += 1;
    }
    // With jitter, so that a restarted server's pages do not all return at once.
    const retryMs = Math.min(200 * 2 ** failures, LONGEST_RETRY_MS) * (0.5 + Math.random() / 2);
    const locked = findings.get(source)?.state === "locked";
    await pause(locked ? 6 * LONGEST_RETRY_MS : failures > 0 ? retryMs : periodMs, wanted);
  }
}

/**
 * Calls `load` again and again. The page counts as live only while that succeeds.
 * @param {(signal: AbortSignal) => Promise<State | void>} load
 * @param {number} periodMs
 * @param {AbortSignal} signal
 */
export function poll(load, periodMs, signal) {
  void keepTrying(
    async (wanted, live) => {
      live((await load(AbortSignal.any([wanted, AbortSignal.timeout(STATUS_PATIENCE_MS)]))) ?? "live");
    },
    periodMs,
    signal,
  );
}

/**
 * A watch goes on while the store is away, but learns nothing; only the status tells.
 * @param {AbortSignal} signal
 */
export function pollStatus(signal) {
  const ticking = setInterval(noticeSleep, TICK_MS);
  signal.addEventListener("abort", () => clearInterval(ticking));
  poll(
    async (wanted) => {
      /** @type {ServerStatus} */
      const status = await get("v1/status", wanted);
      return status.storeAvailable ? "live" : "store-away";
    },
    STATUS_PERIOD_MS,
    signal,
  );
}

/**
 * Keeps a watch of monitors open. One that does not exist counts as an empty set, and is looked for again.
 * @param {string} route
 * @param {{restart(): void, apply(response: WatchResponse): void}} monitors
 * @param {AbortSignal} signal
 */
export function watch(route, monitors, signal) {
  void keepTrying(
    async (wanted, live) => {
      monitors.restart();
      try {
        for await (const response of stream(route, undefined, wanted)) {
          monitors.apply(response);
          if (response.caughtUp) live();
        }
        live("connecting");
      } catch (error) {
        if (!["NOT_FOUND", "INVALID_ARGUMENT"].includes(asApiError(error).code)) throw error;
        monitors.restart();
        monitors.apply({ monitors: [], deleted: [], caughtUp: true });
        live();
      }
    },
    STATUS_PERIOD_MS,
    signal,
  );
}
