// The globe's rotation. It is a rotation vector: the axis times the angle in degrees.

/** @import { Case, Numbers } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { ROTATION } from "#shared"
import { caseOf } from "../case.js"
import { cross, dot, lonlat, RADIANS } from "../maps/vectors.js"

/** @type {(store: Store) => Numbers} */
export const rotationOf = ({ values }) => ROTATION.map((name) => values[name])

/** @type {(vector: Numbers) => Record<string, number>} */
export const asValues = (vector) => Object.fromEntries(ROTATION.map((name, at) => [name, vector[at]]))

/** @type {(number: number, decimals: number) => number} */
export const rounded = (number, decimals) => Number(number.toFixed(decimals)) + 0

/** @type {(vector: Numbers) => [number, Numbers]} its real part, and its three imaginary ones */
function quaternion(vector) {
  const angle = Math.hypot(...vector)
  const half = angle * RADIANS / 2
  return [Math.cos(half), vector.map((part) => angle ? part * Math.sin(half) / angle : 0)]
}

/**
 * One rotation and then another, as one of at most 180°.
 * @type {(first: Numbers, second: Numbers) => Numbers}
 */
export function then(first, second) {
  const [[a, u], [b, v]] = [quaternion(second), quaternion(first)]
  const real = a * b - dot(u, v)
  const parts = cross(u, v).map((part, at) => part + a * v[at] + b * u[at])
  const size = Math.hypot(...parts)
  const angle = 2 * Math.atan2(size, Math.abs(real)) / RADIANS * (real < 0 ? -1 : 1)
  return parts.map((part) => size ? part * angle / size : 0)
}

/**
 * The selected case, with the sky turned as the globe is.
 * @param {Store} store
 * @returns {Case | null}
 */
export function tiltedCase(store) {
  const [chosen, vector] = [caseOf(store), rotationOf(store)]
  const [angle, axis] = [rounded(Math.hypot(...vector), 9), lonlat(vector).map((part) => rounded(part, 7))]
  return chosen && { ...chosen, angle, axis, tilted: true }
}
