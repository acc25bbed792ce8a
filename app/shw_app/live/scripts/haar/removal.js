// What the selected statistic would be without each cell. A browser test holds this to shw_core.

/** @import { Case } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { envelope } from "../case.js"
import { levelsOf } from "./pyramid.js"
import { FROM_SUMS, termsOf } from "./statistic.js"

/**
 * The middle of the simulated skies' values, or a Gaussian's while there are none.
 * @param {Case} chosen
 */
export function usualValue({ test, index, statistic }) {
  const [low, high] = envelope(test, 0, index)
  return Number.isNaN(low) ? Number(statistic === "correlation") : (low + high) / 2
}

/**
 * The selected statistic without each cell: NaN for a dropped cell, and empty if the page has no cells.
 * @param {Store} store
 * @param {Case} chosen
 */
export function withoutEachCell(store, chosen) {
  const levels = levelsOf(store, chosen)
  if (!levels) return []
  const { byCell, sums } = termsOf(levels, chosen)
  return byCell.map((row) => row ? FROM_SUMS[chosen.statistic](row.map((term, at) => sums[at] - term)) : NaN)
}
