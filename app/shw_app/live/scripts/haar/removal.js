// What the selected statistic would be without each cell. A browser test holds this to shw_core.

/** @import { Case } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { envelope } from "../case.js"
import { levelsOf } from "./pyramid.js"

/**
 * The middle of the simulated skies' values, or a Gaussian's while there are none.
 * @param {Case} chosen
 */
export function usualValue({ test, index, statistic }) {
  const [low, high] = envelope(test, 0, index)
  return Number.isNaN(low) ? Number(statistic === "correlation") : (low + high) / 2
}

/**
 * Each statistic, as a function of its sums over the cells.
 * @type {Record<string, (sums: number[]) => number>}
 */
const FROM_SUMS = {
  skewness(sums) {
    const [k2, k3] = cumulants(sums)
    return k3 / k2 ** 1.5
  },
  kurtosis(sums) {
    const [k2, , k4] = cumulants(sums)
    return k4 / k2 ** 2
  },
  correlation: ([pairs, u, v, uv]) => pairs * uv / (u * v),
}

/**
 * The unbiased second, third and fourth cumulants, from a count and four sums of powers.
 * @param {number[]} sums
 */
function cumulants([n, ...powers]) {
  const [mean, a2, a3, a4] = powers.map((sum) => sum / n)
  const m2 = a2 - mean ** 2
  const m3 = a3 - 3 * mean * a2 + 2 * mean ** 3
  const m4 = a4 - 4 * mean * a3 + 6 * mean ** 2 * a2 - 3 * mean ** 4
  const [two, three] = [(n - 1) * (n - 2), (n - 1) * (n - 2) * (n - 3)]
  return [n * m2 / (n - 1), n * n * m3 / two, n * n * ((n + 1) * m4 - 3 * (n - 1) * m2 ** 2) / three]
}

/**
 * The selected statistic without each cell: NaN for a dropped cell, and empty if the page has no cells.
 * @param {Store} store
 * @param {Case} chosen
 */
export function withoutEachCell(store, chosen) {
  const levels = levelsOf(store, chosen)
  if (!levels) return []
  const [details, finer] = levels.map((level) => level.details[chosen.places.m])
  const { power } = chosen.test
  /** What a cell adds to each sum. @type {(detail: number, cell: number) => number[]} */
  function terms(detail, cell) {
    if (chosen.statistic !== "correlation") return [0, 1, 2, 3, 4].map((order) => detail ** order)
    const children = finer.subarray(4 * cell, 4 * cell + 4).filter((child) => !Number.isNaN(child))
    const [u, v] = [detail ** power, children.reduce((sum, child) => sum + child ** power, 0)]
    return [children.length, u * children.length, v, u * v]
  }
  const byCell = Array.from(details, (detail, cell) => Number.isNaN(detail) ? null : terms(detail, cell))
  const sums = byCell.reduce((sum, row) => row?.map((term, at) => term + (sum?.[at] ?? 0)) ?? sum, null) ?? []
  return byCell.map((row) => row ? FROM_SUMS[chosen.statistic](sums.map((sum, at) => sum - row[at])) : NaN)
}
