// Proto JSON spells doubles that are not finite as strings. A name or a label may be "Infinity" too,
// so only these fields are turned back.
const DOUBLES = new Set(["lower", "upper", "logLower", "logUpper", "witnessLogLikelihood"]);

/** @param {string} text @returns {any} */
export function parseMessage(text) {
  if (!/Infinity"|"NaN"/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (key, value) => {
    if (key === "influence") return value.map(Number);
    return DOUBLES.has(key) ? Number(value) : value;
  });
}

/**
 * The other way, for people to read.
 * @param {unknown} message
 */
export function writeMessage(message) {
  const spell = (/** @type {string} */ _, /** @type {unknown} */ value) =>
    typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
  return `${JSON.stringify(message, spell, 2)}\n`;
}
