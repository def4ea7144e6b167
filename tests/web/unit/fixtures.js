export const QUESTION = { property: 'P=? [F<=6 "failed"]', threshold: 0.05 };

export function update([a, b, c, d], more = {}) {
  return {
    min: { lower: a, upper: b },
    max: { lower: c, upper: d },
    stopReason: "STOP_REASON_CONVERGED",
    verdict: "VERDICT_BELOW",
    ...more,
  };
}

export function monitor(id, more = {}) {
  return {
    name: `monitors/${id}`,
    settings: { question: QUESTION },
    revision: 1,
    updateRevision: 1,
    update: update([0.01, 0.01, 0.02, 0.02]),
    ...more,
  };
}
