// Names in a model's text, to suggest. The server cannot list them while constants are open, and has the last word.

const COMMENT = /("[^"\n]*")|\/\/.*|\/\*[^]*?\*\//g;
// PRISM's open doubles, and the parameters of a Galileo fault tree.
const OPEN_CONSTANT = /(?:^|(?<=[\s;]))(?:const\s+double\s+|param\s+"?)([^\s;="]+)"?\s*;/g;

/** @param {string} text */
const withoutComments = (text) => text.replace(COMMENT, (_, quoted) => quoted ?? " ");

/** @param {string} text @returns {string[]} */
function openConstantsInJani(text) {
  try {
    /** @type {{name: unknown, type: unknown, value?: unknown}[]} */
    const constants = JSON.parse(text).constants;
    return constants.filter(({ type, value }) => type === "real" && value === undefined).map(({ name }) => `${name}`);
  } catch {
    return [];
  }
}

/**
 * Those that a fit can find.
 * @param {string} text
 */
export function openConstantsIn(text) {
  if (/^\s*\{/.test(text)) return [...new Set(openConstantsInJani(text))];
  return [...new Set(Array.from(withoutComments(text).matchAll(OPEN_CONSTANT), ([, name]) => name))];
}

/**
 * A first question: the chance of the last label, which in a draft is the worst grade.
 * @param {string} text
 */
export function firstPropertyFor(text) {
  const labels = Array.from(withoutComments(text).matchAll(/\blabel\s*"([^"\n]*)"/g), ([, label]) => label);
  return `P=? [F<=6 "${labels.at(-1) ?? "failed"}"]`;
}
