// The Haar transform, as shw_core does it. A browser test holds the two together.

/** @import { Case } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { STENCILS } from "#shared"
import { turnedSky } from "../maps/turned.js"

/**
 * One scale: the cells' means, and the details γ/μ of each type, NaN if dropped. The finest has only means.
 * @typedef {{means: Float32Array, details: Float32Array[]}} Level
 */

const SIGNS = Object.values(STENCILS)

/** @param {Case} chosen */
export const nsideOf = (chosen) => 2 ** (Number(chosen.labels.j) - 1)

/**
 * @param {Float32Array} values
 * @param {number} nside of the coarsest cells that are wanted
 * @param {number} coverage the share of each child that must be observed
 * @returns {Level[]} coarsest first
 */
export function transform(values, nside, coverage) {
  /** @type {Level[]} */
  const levels = [{ means: values, details: [] }]
  let counts = new Int32Array(values.length)
  for (let i = 0; i < values.length; i++) counts[i] = Number.isNaN(values[i]) ? 0 : 1
  while (counts.length > 12 * nside ** 2) {
    const children = levels[0].means
    const cells = children.length / 4
    const needed = coverage * (values.length / children.length)
    const [means, totals] = [new Float32Array(cells), new Int32Array(cells)]
    const details = SIGNS.map(() => new Float32Array(cells))
    for (let cell = 0; cell < cells; cell++) {
      const first = 4 * cell
      let sum = 0
      let total = 0
      let kept = true
      for (let child = first; child < first + 4; child++) {
        if (counts[child]) sum += children[child] * counts[child]
        total += counts[child]
        if (counts[child] < needed) kept = false
      }
      means[cell] = sum / total
      totals[cell] = total
      for (let m = 0; m < SIGNS.length; m++) {
        const s = SIGNS[m]
        const detail = s[0] * children[first] + s[1] * children[first + 1] + s[2] * children[first + 2] +
          s[3] * children[first + 3]
        details[m][cell] = kept ? detail : NaN
      }
    }
    levels.unshift({ means, details })
    counts = totals
  }
  return levels
}

/**
 * The selected scale and the finer ones; null if the family has no cells, or the page's map is too coarse.
 * @param {Store} store
 * @param {Case} chosen
 */
export function levelsOf(store, chosen) {
  const [{ sky, can }, nside] = [chosen, nsideOf(chosen)]
  if (!can.cells || nside >= sky.nside) return null
  const turned = turnedSky(store, chosen)
  return store.remembered(
    chosen.tilted ? "tilted levels" : "levels",
    [turned, nside],
    () => transform(turned, nside, sky.coverage),
  )
}
