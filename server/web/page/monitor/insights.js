// What a monitor's own question may not ask for: the influence of each time, and the outlook.
/** @import {AnalyzeRequest, FullMonitor, Update} from "../api/types.js" */
import { asApiError, stream } from "../api/http.js";

/** @typedef {{update?: Update, error?: unknown}} Insights */

// Looking at a page should not keep the server's workers for long.
const MOST_SECONDS = 10;

/** @param {FullMonitor} full @param {number[]} horizons @returns {AnalyzeRequest} */
export function insightRequest({ monitor: { settings, update }, observations }, horizons) {
  return {
    model: settings.model,
    evidence: {
      observations: observations.map(({ window, observed, action }) => ({ window, observed, action })),
      constants: settings.constants,
    },
    question: {
      ...settings.question,
      // It would stop the analysis as soon as the verdict is known.
      threshold: undefined,
      due: false,
      at: update?.at,
      estimateInfluence: true,
      horizons,
      timeLimitSeconds: Math.min(settings.question.timeLimitSeconds ?? Infinity, MOST_SECONDS),
    },
  };
}

/**
 * If the property takes no horizons, the result has both that error and the influences.
 * @param {FullMonitor} full Its revision must be answered.
 * @param {number[]} horizons
 * @param {AbortSignal} signal
 * @returns {Promise<Insights>}
 */
export async function loadInsights(full, horizons, signal) {
  const {
    settings: { question },
    update: own,
  } = full.monitor;
  const hasInfluence = question.estimateInfluence || full.observations.length === 0;
  if (hasInfluence && horizons.join() === (question.horizons ?? []).join()) return { update: own };
  try {
    let update;
    for await (const response of stream("v1/analyze", insightRequest(full, horizons), signal)) update = response.update;
    return { update };
  } catch (error) {
    const horizonsRefused = horizons.length > 0 && asApiError(error).reason === "INVALID_QUESTION";
    return { ...(horizonsRefused && (await loadInsights(full, [], signal))), error };
  }
}
