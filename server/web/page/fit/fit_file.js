// A fit as a file: the API's Fit in JSON, as `whenabouts fit --save` writes it.
/** @import {LocalFile} from "../api/files.js" */
/** @import {Fit} from "../api/types.js" */
import { textOf } from "../api/files.js";
import { parseMessage } from "../api/json.js";
import { hasConverged } from "../format/fit.js";

/** @param {any} parameter */
const isParameter = (parameter) =>
  typeof parameter?.name === "string" && ["number", "undefined"].includes(typeof parameter.estimate);

/**
 * It checks only what the page shows. The server checks the rest.
 * @param {LocalFile} file
 * @returns {Fit}
 */
export function parseFit(file) {
  let fit;
  try {
    fit = parseMessage(textOf(file) ?? "");
  } catch {
    throw new Error(`${file.name} is no saved fit: it is not JSON.`);
  }
  if (!Array.isArray(fit?.parameters) || fit.parameters.length === 0 || !fit.parameters.every(isParameter))
    throw new Error(`${file.name} is no saved fit: it needs “parameters”, each with a name and an estimate.`);
  if (!hasConverged(fit)) throw new Error(`${file.name} holds a fit that did not converge, so it cannot be used.`);
  return { ...fit, constants: fit.constants ?? {} };
}
