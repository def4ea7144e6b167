// The questions of examples/README.md. Their files are embedded with the page.
/** @import {Calendar} from "../api/types.js" */
/** @import {LocalFile} from "../api/files.js" */

/**
 * @typedef {object} Example
 * @property {string} title
 * @property {string} model
 * @property {string} log
 * @property {string} property
 * @property {Calendar} [calendar]
 * @property {string} [relativeTolerance]
 * @property {string} [dueAbove] The threshold, if it asks for a due date.
 */

const PUMP = { model: "pump.prism", property: 'P=? [F<=6 "failed"]' };

/** @type {Example[]} */
export const EXAMPLES = [
  // The first has no calendar, whose unit might otherwise be applied to a user's own model unnoticed.
  { title: "Pump, inspected three times", ...PUMP, log: "pump.csv" },
  {
    title: "Pump, with calendar dates",
    ...PUMP,
    log: "pump-dates.csv",
    calendar: { start: "2026-01-01", timeUnit: "TIME_UNIT_MONTH" },
  },
  { title: "Pump, with a noisy sensor", ...PUMP, log: "pump-vibration.csv" },
  { title: "Pump, repaired: when is it due?", ...PUMP, log: "pump-repaired.csv", dueAbove: "20%" },
  {
    title: "Inventory: the smallest case",
    model: "inventory.prism",
    log: "inventory.csv",
    property: 'P=? [F<=0.1 "empty"]',
  },
  { title: "Two queues in a row", model: "tandem.prism", log: "tandem.csv", property: 'P=? [F<=10 "network_full"]' },
  {
    title: "Standby system: a tiny risk",
    model: "standby.prism",
    log: "standby.csv",
    property: 'P=? [F<=8760 "failed"]',
    relativeTolerance: "1e-4",
  },
  { title: "Ring: many local optima", model: "ring.prism", log: "ring.csv", property: 'P=? [F<=0 "peak"]' },
  {
    title: "Philosophers: a hard case",
    model: "philosophers.prism",
    log: "philosophers.csv",
    property: 'P=? [F<=1 "stuck"]',
  },
];

/** @param {string} name @returns {Promise<LocalFile>} */
export async function exampleFile(name) {
  const response = await fetch(`examples/${name}`).catch(() => undefined);
  if (!response?.ok) throw new Error(`The example ${name} could not be loaded from the server.`);
  return { name, bytes: new Uint8Array(await response.arrayBuffer()) };
}
