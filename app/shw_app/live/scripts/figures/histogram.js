// The selected coefficients on a logarithmic axis, with a Gaussian of the same width.

/** @import { Live } from "./figure.js" */
import { HISTOGRAM_EDGES as EDGES } from "#shared"
import { whole } from "../../../texts/page/format.js"
import { histogramHead } from "../../../texts/page/statistic.js"
import { coefficientsOf } from "../maps/selected.js"
import { steps } from "../numbers.js"

const WIDTH = EDGES[1] - EDGES[0]

/**
 * An end of the axis that holds a value. It moves in long steps, so that it mostly rests as the sky turns.
 * @param {number} sigmas
 */
const reachFor = (sigmas) => Math.max(-EDGES[0], 3 * Math.ceil(sigmas / 3))

/** @type {Live} */
export const histogram = {
  moving: /./,
  head: histogramHead,
  choose(plot, chosen, { store }) {
    const top = Math.max(10, (coefficientsOf(store, chosen)?.count ?? 0) / 2.5)
    const ticks = [1, 10, 100, 1e3, 1e4, 1e5].filter((count) => count < top)
    plot.axis("y", [plot.height[0], top], null, ticks.map((count) => [count, whole(count)]))
  },
  turn(plot, chosen, { store }) {
    const coefficients = coefficientsOf(store, chosen)
    if (!coefficients || !(coefficients.sigma > 0)) return plot.clear()
    const { values, count, mean, sigma } = coefficients
    /** @param {number} value */
    const binOf = (value) => Math.floor((value - mean) / sigma / WIDTH)
    const [first, last] = [binOf(coefficients.low), binOf(coefficients.high)]
    const counts = new Int32Array(last - first + 1)
    for (const value of values) if (!Number.isNaN(value)) counts[binOf(value) - first]++
    plot.axis("x", [-reachFor(-first * WIDTH), reachFor((last + 1) * WIDTH)])
    const [floor] = plot.height
    const bins = [...counts.keys()].filter((bin) => counts[bin])
    const [left, right] = [0, 1].map((side) => bins.map((bin) => (first + bin + side) * WIDTH))
    plot.fill("bars", left, bins.map(() => floor), right, bins.map((bin) => counts[bin]))
    const peak = count * WIDTH / Math.sqrt(2 * Math.PI)
    const reach = Math.sqrt(2 * Math.log(peak / floor)) || 0
    const centres = steps(40, -reach, reach)
    plot.fill("gaussian", centres, centres.map((z) => peak * Math.exp(-z * z / 2)))
  },
}
