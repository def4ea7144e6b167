const CHECK_MS = 1000;

/**
 * Calls `action` when the clock passes a moment. It polls, since one long timer would oversleep with the computer.
 * @param {() => void} action
 * @param {AbortSignal} signal
 * @returns {(dates: (string | undefined)[], now: number) => void} Sets it to the first of these after `now`.
 */
export function alarmClock(action, signal) {
  let next = Infinity;
  const timer = setInterval(() => Date.now() >= next && action(), CHECK_MS);
  signal.addEventListener("abort", () => clearInterval(timer));
  return (dates, now) => {
    next = dates.map((date) => Date.parse(date ?? "")).reduce((a, b) => (b > now && b < a ? b : a), Infinity);
  };
}
