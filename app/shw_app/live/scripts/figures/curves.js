// The selected statistic along the angles, or along one of its dimensions.

/** @import { Case, Dimension, Numbers, Test } from "../types.d.ts" */
/** @import { Context, Live } from "./figure.js" */
/** @import { Plot } from "./plot.js" */
import { AVERAGE_AT, LEVELS } from "#shared"
import * as texts from "../../../texts/page/statistic.js"
import { envelope, selecting, spanOf } from "../case.js"
import { nearest, steps } from "../numbers.js"

const LETTERS = 42 // that fit along a card's axis

/**
 * @param {Plot} plot
 * @param {Test} test
 * @param {Numbers[]} stops each position on the axis, with its index in the tables
 * @param {boolean} joined if not, each has a step of the envelopes, and there is no line
 */
function fillCurve(plot, test, stops, joined = true) {
  /** @type {(name: string, some: Numbers[]) => void} */
  const fill = (name, some) => plot.fill(name, some.map(([x]) => x), some.map(([, at]) => test.value[at]))
  const edges = joined ? stops : stops.flatMap(([x, index]) => [[x - 0.5, index], [x + 0.5, index]])
  LEVELS.forEach((level, at) => {
    plot.ribbon(`band${level}`, edges.map(([x, index]) => [x, ...envelope(test, at, index)]))
  })
  fill("curve", joined ? stops : [])
  fill("dots", stops)
  fill("outliers", stops.filter(([, index]) => test.judged?.outside[index] === 99))
}

/**
 * @param {Plot} plot
 * @param {Case} chosen
 * @param {number} x
 */
function fillCursor(plot, { test, index }, x) {
  plot.fill("rule", [x, x], plot.height)
  plot.fill("cursor", [x], [test.value[index]])
}

/** @type {Live} */
export const angles = {
  moving: /rule|cursor/,
  head: texts.angleCurve,
  choose(plot, { test, can, fixed, places, at }) {
    const { stops } = test
    const [first, last] = [Math.min(0, ...stops), Math.max(90, ...stops)]
    const average = last === 90 ? test.judged?.average : undefined
    /** @type {[number, string][]} */
    const ticks = steps(last - first > 120 ? 8 : 24, -360, 360)
      .filter((angle) => angle >= first && angle <= last)
      .map((angle) => [angle, `${angle}°`])
    if (average) ticks.push([AVERAGE_AT + 1, texts.MEAN])
    plot.axis("x", [first - 1.5, average ? AVERAGE_AT + 6 : last + 1.5], null, ticks)
    plot.axis("y", spanOf(test, fixed), test.statistics[places.statistic].axis)
    const turns = can.turns ? stops : []
    fillCurve(plot, test, turns.map((angle, step) => [angle, at({ angle: step % test.angles.length })]))
    LEVELS.forEach((level, place) => {
      const index = place * (average?.value.length ?? 0) + fixed
      const [low, high] = [average?.lower[index] ?? NaN, average?.upper[index] ?? NaN]
      plot.place(`mean${level}`, AVERAGE_AT - 2.5, low, AVERAGE_AT + 2.5, high)
    })
    plot.place("mean", AVERAGE_AT, average?.value[fixed] ?? NaN)
  },
  turn: (plot, chosen) => fillCursor(plot, chosen, chosen.angle),
  click(x, _y, { can, test: { stops } }, { store }) {
    if (can.turns && x < Math.max(...stops) + 2) store.set({ angle: stops[nearest(stops, x)] })
  },
}

/**
 * The dimension that the content names as `along`, or else the scale; none if the family has no such one.
 * @type {(chosen: Case, context: Context) => Dimension | undefined}
 */
const along = ({ test }, { content }) =>
  test.dimensions.slice(1).find(({ name }) => name === (content.along ?? test.scale))

/**
 * As many labels as there is room for.
 * @type {(texts: string[]) => [number, string][]}
 */
function ticksOf(texts) {
  const clipped = texts.map((text) => text.length > 18 ? `${text.slice(0, 17)}…` : text)
  const every = Math.ceil(clipped.reduce((sum, text) => sum + text.length + 2, 0) / LETTERS)
  return clipped.map((text, place) => [place, place % every ? "" : text])
}

/**
 * The Gaussian formula along the thresholds, if the selected statistic has one.
 * @type {(chosen: Case, context: Context) => Numbers}
 */
function formulaOf(chosen, context) {
  const [{ test, at }, dimension] = [chosen, along(chosen, context)]
  const formulas = test.judged?.formulas
  if (!formulas || dimension?.name !== "threshold") return []
  const first = at({ threshold: 0 }) * formulas.length / test.value.length
  const last = first + dimension.labels.length * formulas.length / test.value.length
  return [...formulas.subarray(Math.round(first), Math.round(last))].filter((value) => !Number.isNaN(value))
}

/**
 * The labels stand evenly spaced, each at its place.
 * @type {Live}
 */
export const curve = {
  head: (chosen, context) => texts.curve(chosen, along(chosen, context)),
  key: (chosen, context) => formulaOf(chosen, context).length ? texts.FORMULA : "",
  choose(plot, chosen, context) {
    const [{ test, places, at }, dimension] = [chosen, along(chosen, context)]
    if (!dimension) return plot.clear()
    const { name, title, ticks, ordered } = dimension
    const defined = [...ticks.keys()].filter((place) => !Number.isNaN(test.value[at({ [name]: place })]))
    const ends = defined.flatMap((place) => spanOf(test, at({ angle: 0, [name]: place })))
    const [margin, { axis }] = [ordered ? 0.4 : 0.5, test.statistics[places.statistic]]
    plot.axis("x", [-margin, ticks.length - 1 + margin], title, ticksOf(ticks))
    plot.axis("y", ends.length ? [Math.min(...ends), Math.max(...ends)] : [0, 1], axis)
    const formula = formulaOf(chosen, context)
    plot.fill("formula", formula.length ? steps(formula.length - 1, 0, ticks.length - 1) : [], formula)
    plot.resize("dots", ordered ? 3 : 8)
  },
  turn(plot, chosen, context) {
    const dimension = along(chosen, context)
    if (!dimension) return
    const { name, labels, ordered } = dimension
    const stops = labels.map((_, place) => [place, chosen.at({ [name]: place })])
    const lone = stops.filter(([, index]) => !Number.isNaN(chosen.test.value[index])).length === 1
    fillCurve(plot, chosen.test, stops, ordered && !lone) // a lone point's ribbon has no width
    fillCursor(plot, chosen, chosen.places[name])
  },
  click(x, _y, chosen, context) {
    const dimension = along(chosen, context)
    if (dimension) context.store.set(selecting(chosen.test, { [dimension.name]: Math.round(x) }))
  },
}
