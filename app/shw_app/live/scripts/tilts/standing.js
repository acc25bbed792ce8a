// How the selected statistic stands at the globe's orientation. Only skies that were turned that very way may
// judge it, since a tilt changes which cells the mask leaves.

/** @import { Case, Numbers, Tilted } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { ROTATION, SAME_ROTATION } from "#shared"
import { statisticOf } from "../haar/statistic.js"
import { rotationOf, tiltedCase } from "./rotation.js"

/**
 * @typedef {object} Standing
 * @property {Numbers} vector
 * @property {number | null} number its label, if it is one of the sample
 * @property {number | null} value null while it is not known
 * @property {Tilted["judged"]} judged
 * @property {number} index in the tables of `judged`
 * @property {boolean} moving
 * @property {boolean} simulating
 */

/**
 * The place of a rotation among a test's, or -1.
 * @type {(test: Tilted | null, vector: Numbers) => number}
 */
export const placeIn = (test, vector) =>
  test?.vectors.findIndex((held) => held.every((part, at) => Math.abs(part - vector[at]) <= SAME_ROTATION)) ??
    -1

/**
 * The selected statistic's index in a test's tables, at one of its orientations.
 * @type {(test: Tilted, chosen: Case, place: number) => number}
 */
export const indexIn = ({ value, vectors }, { fixed }, place) => place * value.length / vectors.length + fixed

/** @type {(store: Store, chosen: Case) => Standing} */
export function standingOf(store, chosen) {
  const [vector, { sample, tilt }] = [rotationOf(store), store]
  const inSample = placeIn(sample, vector)
  const [test, place] = inSample < 0 ? [tilt, placeIn(tilt, vector)] : [sample, inSample]
  const moving = ROTATION.some((name) => store.isMoving(name))
  const known = { vector, number: sample?.numbers[inSample] ?? null, moving }
  if (test && place >= 0) {
    const index = indexIn(test, chosen, place)
    return { ...known, value: test.value[index], judged: test.judged, index, simulating: test.running }
  }
  const value = statisticOf(store, /** @type {Case} */ (tiltedCase(store)))
  const heard = !moving && !ROTATION.some((name) => store.awaits(name))
  return { ...known, value, judged: undefined, index: -1, simulating: heard && store.values.tilting }
}
