// What was seen and what was done, as columns of a table.
/** @import {Observation} from "../api/types.js" */
import { seenIn } from "../format/observation.js";
import { h } from "../ui/dom.js";

/**
 * Actions get a column only where there are any.
 * @param {Observation[]} observations
 */
export const contentColumns = (observations) =>
  observations.some(({ action }) => action) ? ["Observed", "Action"] : ["Observed"];

/** @param {Observation} observation @param {string[]} columns */
export const contentCells = (observation, columns) =>
  [seenIn(observation), observation.action].slice(0, columns.length).map((text) => text && h("code", {}, text));
