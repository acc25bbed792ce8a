// The sky at the selected angle, and the way back to the sky itself.

/** @import { Case, Numbers, Sky } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { turnMap } from "./healpix.js"
import { dot, RADIANS, turnVector, vector } from "./vectors.js"

/** @type {(store: Store, chosen: Case) => Float32Array} */
export const turnedSky = (store, { sky, angle, axis, tilted }) =>
  store.remembered(
    tilted ? "tilted" : "turned",
    [sky, angle, ...axis],
    () => turnMap(sky.values, sky.nside, angle, axis),
  )

/**
 * Where a direction on the turned map lies on the sky itself, in Galactic coordinates.
 * @type {(chosen: Case, direction: Numbers) => Numbers}
 */
export function origin({ sky, angle }, direction) {
  const back = turnVector(direction, -angle, vector(sky.axis))
  return sky.toGalactic.map((row) => dot(row, back))
}

/** @type {(sky: Sky, galactic: Numbers, degrees: number) => string | undefined} */
export function landmarkNear({ landmarks }, galactic, degrees) {
  const nearness = Math.cos(degrees * RADIANS)
  return Object.keys(landmarks).find((name) => dot(vector(landmarks[name]), galactic) > nearness)
}
