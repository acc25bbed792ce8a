// The selected statistic on its simulated distribution.

/** @import { Case } from "../types.d.ts" */
/** @import { Live } from "./figure.js" */
import { LEVELS } from "#shared"
import { readout } from "../../../texts/page/statistic.js"
import { envelope, spanOf } from "../case.js"
import { steps } from "../numbers.js"

const STEM = 1.05 // of the distribution's peak

/**
 * The two ends of the axis, and where a value stands on it. A logarithmic axis is drawn as a linear one of
 * the logarithms, since one figure serves every statistic.
 * @param {Case} chosen
 */
function axisOf({ test, fixed }) {
  const powers = [0, 1].map((end) => test.judged?.logSpan[2 * fixed + end] ?? NaN)
  const logarithmic = !Number.isNaN(powers[0])
  return {
    logarithmic,
    span: logarithmic ? powers : spanOf(test, fixed),
    xOf: logarithmic ? Math.log10 : Number,
  }
}

/** @type {Live} */
export const distribution = {
  head: readout,
  moving: /./,
  choose(plot, chosen) {
    const { logarithmic, span } = axisOf(chosen)
    plot.axis("x", span, chosen.test.statistics[chosen.places.statistic].axis)
    plot.powersOfTen(logarithmic)
  },
  turn(plot, chosen) {
    const [{ test, index }, { span: [from, to], xOf }] = [chosen, axisOf(chosen)]
    LEVELS.forEach((level, at) => {
      const [low, high] = envelope(test, at, index).map((end) => xOf(end))
      plot.place(`band${level}`, low, 0, high, plot.height[1])
    })
    if (test.judged && !Number.isNaN(envelope(test, 0, index)[0])) {
      const { bins, density } = test.judged
      const edges = steps(bins, from, to)
      const heights = [...density.subarray(index * bins, (index + 1) * bins)].map((height) => height / 255)
      const x = heights.flatMap((_, bin) => [edges[bin], edges[bin + 1]])
      plot.fill("density", x, heights.flatMap((height) => [height, height]))
    } else plot.fill("density")
    const value = xOf(test.value[index])
    plot.fill("stem", [value, value], [0, STEM])
    plot.place("point", value, STEM)
  },
}
