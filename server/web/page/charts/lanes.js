// Keeps overlapping windows apart.

// More than can be open at once, unless they are copies. Those may hide each other.
const MOST_LANES = 10;

/**
 * For each extent, the first lane that is free. Windows that only touch share one; equal instants do not.
 * @param {{from: number, to: number}[]} extents In any order.
 */
export function lanesOf(extents) {
  /** The latest in each lane. @type {typeof extents} */
  const latest = [];
  const lanes = extents.map(() => 0);
  for (const [index, extent] of [...extents.entries()].sort(([, a], [, b]) => a.from - b.from || a.to - b.to)) {
    const free = latest.findIndex(({ from, to }) => to <= extent.from && from < extent.to);
    const lane = free >= 0 ? free : Math.min(latest.length, MOST_LANES - 1);
    if (!(latest[lane]?.to > extent.to)) latest[lane] = extent;
    lanes[index] = lane;
  }
  return lanes;
}
