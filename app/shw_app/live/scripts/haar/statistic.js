// The selected Haar statistic from the page's own coefficients. A browser test holds it to shw_core.

/** @import { Case } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
/** @import { Level } from "./pyramid.js" */
import { levelsOf } from "./pyramid.js"

/**
 * Each statistic, as a function of its sums over the cells.
 * @type {Record<string, (sums: number[]) => number>}
 */
export const FROM_SUMS = {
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
 * What each cell adds to the selected statistic's sums, or null if it is dropped; and those sums.
 * @param {Level[]} levels
 * @param {Case} chosen
 */
export function termsOf(levels, chosen) {
  const [details, finer = new Float32Array()] = levels.map((level) => level.details[chosen.places.m])
  const { power } = chosen.test
  /** @type {(detail: number, cell: number) => number[]} */
  function terms(detail, cell) {
    const square = detail * detail
    if (chosen.statistic !== "correlation") return [1, detail, square, square * detail, square * square]
    const children = finer.subarray(4 * cell, 4 * cell + 4).filter((child) => !Number.isNaN(child))
    const [u, v] = [detail ** power, children.reduce((sum, child) => sum + child ** power, 0)]
    return [children.length, u * children.length, v, u * v]
  }
  const byCell = Array.from(details, (detail, cell) => Number.isNaN(detail) ? null : terms(detail, cell))
  const sums = [0, 0, 0, 0, 0]
  for (const row of byCell) row?.forEach((term, at) => sums[at] += term)
  return { byCell, sums }
}

/**
 * NaN if it is undefined, and null if the page cannot compute it.
 * @type {(store: Store, chosen: Case) => number | null}
 */
export function statisticOf(store, chosen) {
  const levels = chosen.can.sums && chosen.sky.whole && levelsOf(store, chosen)
  if (!levels) return null
  return store.remembered("statistic", [levels, chosen.fixed], () => {
    const { byCell, sums } = termsOf(levels, chosen)
    const enough = byCell.filter((row) => row?.[0]).length >= chosen.test.fewest
    return enough ? FROM_SUMS[chosen.statistic](sums) : NaN
  })
}
