// Proto JSON spells doubles that are not finite as strings. A name or a label may be "Infinity" too,
// so only these fields are turned back.
const DOUBLES = new Set(["lower", "upper", "logLower", "logUpper", "witnessLogLikelihood", "logLikelihood", "aic"]);

/** @param {string} text @returns {any} */
export function parseMessage(text) {
  if (!/Infinity"|"NaN"/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (key, value) => {
    if (key === "influence") return value.map(Number);
    return DOUBLES.has(key) ? Number(value) : value;
  });
}

/**
 * The other way, as a replacer for JSON.stringify.
 * @param {string} _
 * @param {unknown} value
 */
export const spellDoubles = (_, value) =>
  typeof value === "number" && !Number.isFinite(value) ? String(value) : value;

/**
 * For people to read.
 * @param {unknown} message
 */
export const writeMessage = (message) => `${JSON.stringify(message, spellDoubles, 2)}\n`;
