// The selected map of coefficients.

/** @import { Case } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { DROPPED, PER_SIGMA } from "#shared"
import { levelsOf } from "../haar/pyramid.js"

/**
 * The selected map with its count, mean, standard deviation and two ends; null if the page has no such map.
 * @param {Store} store
 * @param {Case} chosen
 */
export function coefficientsOf(store, chosen) {
  const { can, sky, test, places } = chosen
  const source = can.cells
    ? levelsOf(store, chosen)?.[0].details[places.m]
    : sky.coefficients?.[places[test.scale]]
  if (!source) return null
  return store.remembered("coefficients", [source], () => {
    const values = source instanceof Float32Array
      ? source
      : Float32Array.from(source, (sent) => sent === DROPPED ? NaN : sent / PER_SIGMA)
    let [count, sum, squares, low, high] = [0, 0, 0, Infinity, -Infinity]
    for (const value of values) {
      if (Number.isNaN(value)) continue
      count++
      sum += value
      if (value < low) low = value
      if (value > high) high = value
    }
    const mean = sum / count
    for (const value of values) if (!Number.isNaN(value)) squares += (value - mean) ** 2
    return { values, count, mean, low, high, sigma: Math.sqrt(squares / (count - 1)) }
  })
}
