// Directions on the sphere. Each is a unit vector [x, y, z], and angles are in degrees.

/** @import { Numbers } from "../types.d.ts" */

export const RADIANS = Math.PI / 180

/** @type {(a: Numbers, b: Numbers) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2]

/** @type {(a: Numbers, b: Numbers) => Numbers} */
export const cross = (
  a,
  b,
) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]

/** @type {(place: Numbers) => Numbers} */
export function vector([lon, lat]) {
  const r = Math.cos(lat * RADIANS)
  return [r * Math.cos(lon * RADIANS), r * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)]
}

/** @type {(direction: Numbers) => Numbers} */
export const lonlat = ([x, y, z]) => [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS]

/** @type {(direction: Numbers, angle: number, about: Numbers) => Numbers} */
export function turnVector(v, angle, k) {
  const [cos, sin] = [Math.cos(angle * RADIANS), Math.sin(angle * RADIANS)]
  const along = dot(k, v) * (1 - cos)
  return cross(k, v).map((part, i) => v[i] * cos + part * sin + k[i] * along)
}
