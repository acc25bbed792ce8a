// The selected statistic at each sampled orientation, and beside them at the globe's own.

/** @import { Live } from "../figures/figure.js" */
import { LEVELS } from "#shared"
import * as texts from "../../../texts/page/tilts.js"
import { envelope } from "../case.js"
import { clamp, steps } from "../numbers.js"
import { asValues, rotationOf } from "./rotation.js"
import { indexIn, placeIn, standingOf } from "./standing.js"

const MARGIN = 0.08 // of the y axis, at each end
const COLUMN = 0.05 // the width of the globe's own column, as a share of the sample's
const TICKS = 4

/** @param {number} count of the sample's orientations */
const globeColumn = (count) => ({ x: count - 0.5 + 1.5 * COLUMN * count, half: COLUMN * count / 2 })

/** @type {(numbers: number[]) => number[]} */
function padded(numbers) {
  const known = numbers.filter(Number.isFinite)
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 0]
  const pad = MARGIN * (high - low) || 1
  return [low - pad, high + pad]
}

/** @type {Live} */
export const orientations = {
  moving: /rule|cursor|here/,
  head: (chosen, { store }) => chosen.can.turns ? texts.readout(chosen, standingOf(store, chosen)) : "",
  inputs: ({ store }) => [store.sample],
  position: ({ store }) => [store.tilt, ...rotationOf(store)],
  choose(plot, chosen, { store: { sample } }) {
    plot.clear()
    const count = sample?.vectors.length ?? 1
    const { x, half } = globeColumn(count)
    const places = sample ? new Set(steps(TICKS, 0, count).slice(0, -1).map(Math.floor)) : []
    /** @type {[number, string][]} */
    const ticks = [...places].map((place) => [place, String(sample?.numbers[place])])
    plot.axis("x", [-0.5 - half / 2, x + 3 * half], texts.AXIS, [...ticks, [x, texts.HERE]])
    const points = sample?.vectors.map((_, place) => [place, indexIn(sample, chosen, place)]) ?? []
    const all = sample ? points.flatMap(([, at]) => [sample.value[at], ...envelope(sample, 2, at)]) : []
    plot.axis("y", padded(all), chosen.test.statistics[chosen.places.statistic].axis)
    if (!sample) return
    LEVELS.forEach((level, at) => {
      /** @type {(point: number[]) => number[][]} */
      const step = ([x, index]) => [x - 0.5, x + 0.5].map((edge) => [edge, ...envelope(sample, at, index)])
      plot.ribbon(`band${level}`, points.flatMap(step))
    })
    const outliers = points.filter(([, index]) => sample.judged?.outside[index] === 99)
    for (const [name, some] of Object.entries({ dots: points, outliers })) {
      plot.fill(name, some.map(([x]) => x), some.map(([, index]) => sample.value[index]))
    }
  },
  turn(plot, chosen, { store }) {
    if (!chosen.can.turns) return
    const { vector, value, judged, index } = standingOf(store, chosen)
    const [{ x, half }, place] = [
      globeColumn(store.sample?.vectors.length ?? 1),
      placeIn(store.sample, vector),
    ]
    const ends = LEVELS.map((_, level) => envelope({ judged }, level, index))
    const [low, high] = plot.height
    const shown = [value ?? NaN, ...ends[2]]
    if (shown.some((y) => y < low || y > high)) plot.axis("y", padded([low, high, ...shown]))
    LEVELS.forEach((level, at) => plot.place(`here${level}`, x - half, ends[at][0], x + half, ends[at][1]))
    plot.place("cursor", x, value ?? NaN)
    plot.fill("rule", ...place < 0 ? [] : [[place, place], plot.height])
  },
  click(x, y, chosen, { store }, plot) {
    const { sample } = store
    if (!sample || x > sample.vectors.length) return
    // The points stand closer than a finger can aim, so the nearest on the screen is taken.
    const [[left, right], [low, high]] = [plot.width, plot.height]
    const [across, up] = [plot.element.clientWidth / (right - left), plot.element.clientHeight / (high - low)]
    const distances = sample.vectors.map((_, place) =>
      Math.hypot((place - x) * across, (sample.value[indexIn(sample, chosen, place)] - y) * up) + 1 ||
      Infinity
    )
    const nearest = Math.min(...distances)
    const place = nearest < Infinity
      ? distances.indexOf(nearest)
      : clamp(Math.round(x), 0, distances.length - 1)
    store.set(asValues(sample.vectors[place]))
  },
}
