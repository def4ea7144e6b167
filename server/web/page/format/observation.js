// What an observation says, apart from its time.
/** @import {Observation} from "../api/types.js" */
import { extentOf, windowText } from "./time.js";

/**
 * Empty if there is only an action. Beside one, "true" says no more than that.
 * @param {Observation} observation
 */
export const seenIn = ({ observed, action }) => (action && observed === "true" ? "" : observed);

/** @param {Observation} observation */
export const isEvent = ({ observed }) => /(^|;)\s*becomes\s*\(/.test(observed);

/**
 * "worn", "worn → new" or "→ new".
 * @param {Observation} observation
 */
export const contentText = (observation) =>
  observation.action ? `${seenIn(observation)} → ${observation.action}`.trimStart() : observation.observed;

/**
 * “worn”, Apr 2026.
 * @param {Observation} observation
 */
export const observationText = (observation) => `“${contentText(observation)}”, ${windowText(observation)}`;

/**
 * When the last window closes. It need not be the one that opens last.
 * @param {Observation[]} observations
 */
export const endOf = (observations) => observations.reduce((end, each) => Math.max(end, extentOf(each).to), 0);
