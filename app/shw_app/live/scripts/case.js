// What the selection picks out of the tables, whatever their dimensions are.

/** @import { Case, Dimension, Judged, Label, Test } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import { LEVELS } from "#shared"
import { nearest } from "./numbers.js"

/**
 * The place of a label, or else of the nearest number, or else the first.
 * @param {Label[]} labels
 * @param {Label} wanted
 */
function placeOf(labels, wanted) {
  const exact = labels.indexOf(wanted)
  return exact < 0 ? nearest(labels.map(Number), Number(wanted)) : exact
}

/**
 * @param {Store} store
 * @returns {Case | null} null while there is no scene
 */
export function caseOf({ sky, test, values }) {
  if (!sky || !test) return null
  const { can, dimensions } = test
  const step = nearest(test.stops, values.angle)
  /** @type {Case["places"]} */
  const places = { angle: step % test.angles.length }
  /** @type {Case["labels"]} */
  const labels = {}
  for (const { name, key, labels: known } of dimensions) {
    places[name] = placeOf(known, values[key])
    labels[name] = known[places[name]]
  }
  /** @type {Case["at"]} */
  const at = (others) =>
    dimensions.reduce(
      (index, { name, labels }) => index * labels.length + (others[name] ?? places[name]),
      others.angle ?? places.angle,
    )
  const [angle, statistic] = [can.turns ? test.stops[step] : 0, String(labels.statistic)]
  return {
    test,
    sky,
    can,
    angle,
    axis: sky.axis,
    step,
    statistic,
    labels,
    places,
    index: at({}),
    fixed: at({ angle: 0 }),
    at,
  }
}

/**
 * @param {Test} test
 * @param {string} name
 */
export const dimensionOf = (
  test,
  name,
) => /** @type {Dimension} */ (test.dimensions.find((dimension) => dimension.name === name))

/**
 * The values to set in a store, for labels at some places. A place that there is not is passed over.
 * @param {Test} test
 * @param {Case["places"]} places
 */
export function selecting({ dimensions, angles }, places) {
  const each = [...dimensions, { name: "angle", key: "angle", labels: angles }]
  const pairs = each.map((
    { name, key, labels },
  ) => [key, Object.hasOwn(places, name) && labels[places[name]]])
  return Object.fromEntries(pairs.filter(([, label]) => label !== false && label !== undefined))
}

/**
 * The ends of an envelope; NaN while there is none.
 * @param {{judged?: Pick<Judged, "lower" | "upper">}} test
 * @param {number} level its place among the levels
 * @param {number} index
 */
export function envelope({ judged }, level, index) {
  if (!judged) return [NaN, NaN]
  return [judged.lower, judged.upper].map((ends) => ends[level * ends.length / LEVELS.length + index])
}

/**
 * A range that holds a statistic and its envelopes at every angle.
 * @param {Test} test
 * @param {number} fixed its index at the first angle
 */
export const spanOf = ({ span }, fixed) => [span[2 * fixed], span[2 * fixed + 1]]
