// HEALPix geometry and turning, as shw_core does them. A browser test holds the two together.
// Maps are NESTED.

/** @import { Numbers } from "../types.d.ts" */
import { dot, turnVector, vector } from "./vectors.js"

const FACE_RING = [2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4]
const FACE_COLUMN = [1, 3, 5, 7, 0, 2, 4, 6, 1, 3, 5, 7]

/** @param {number} v its bits move to the even places */
function spread(v) {
  v = (v | v << 8) & 0x00ff00ff
  v = (v | v << 4) & 0x0f0f0f0f
  v = (v | v << 2) & 0x33333333
  return (v | v << 1) & 0x55555555
}

/** @param {number} v its even bits close up */
function gather(v) {
  v &= 0x55555555
  v = (v | v >> 1) & 0x33333333
  v = (v | v >> 2) & 0x0f0f0f0f
  v = (v | v >> 4) & 0x00ff00ff
  return (v | v >> 8) & 0xffff
}

/**
 * @param {number} nside
 * @param {number} z the height
 * @param {number} phi the longitude, in radians
 */
export function pixelAt(nside, z, phi) {
  const t = ((phi * 2 / Math.PI) % 4 + 4) % 4
  const height = Math.abs(z)
  let face, x, y
  if (height <= 2 / 3) {
    const up = Math.floor(nside * (0.5 + t - 0.75 * z))
    const down = Math.floor(nside * (0.5 + t + 0.75 * z))
    const a = Math.floor(up / nside)
    const b = Math.floor(down / nside)
    face = a === b ? a | 4 : a < b ? a : b + 8
    x = down & (nside - 1)
    y = nside - (up & (nside - 1)) - 1
  } else {
    const quarter = Math.min(3, Math.floor(t))
    const reach = nside * Math.sqrt(3 * (1 - height))
    const up = Math.min(nside - 1, Math.floor((t - quarter) * reach))
    const down = Math.min(nside - 1, Math.floor((1 - t + quarter) * reach))
    face = z > 0 ? quarter : quarter + 8
    x = z > 0 ? nside - down - 1 : up
    y = z > 0 ? nside - up - 1 : down
  }
  return face * nside * nside + spread(x) + 2 * spread(y)
}

/** @type {(nside: number, direction: Numbers) => number} */
export const pixelOf = (nside, [x, y, z]) => pixelAt(nside, z, Math.atan2(y, x))

/**
 * A point within a pixel: (0, 0) is its south corner, (1, 0) its east and (1, 1) its north.
 * @param {number} nside
 * @param {number} pixel
 */
export function pointIn(nside, pixel, dx = 0.5, dy = 0.5) {
  const face = Math.floor(pixel / nside ** 2)
  const within = pixel % nside ** 2
  const x = (gather(within) + dx) / nside
  const y = (gather(within >> 1) + dy) / nside
  const ring = FACE_RING[face] - x - y
  const size = Math.min(1, ring, 4 - ring)
  const z = size < 1 ? Math.sign(2 - ring) * (1 - size * size / 3) : (2 - ring) * 2 / 3
  const phi = Math.PI / 4 * (FACE_COLUMN[face] + (size > 0 ? (x - y) / size : 0))
  const r = Math.sqrt(1 - z * z)
  return [r * Math.cos(phi), r * Math.sin(phi), z]
}

/** @type {Map<number, Int32Array>} */
const ringOrders = new Map()

/**
 * The NESTED pixels in RING order.
 * @param {number} nside
 */
function ringOrder(nside) {
  const known = ringOrders.get(nside)
  if (known) return known
  const order = new Int32Array(12 * nside ** 2)
  for (let ring = 1, at = 0; ring < 4 * nside; ring++) {
    const size = Math.min(ring, nside, 4 * nside - ring)
    const offset = size < nside || (ring - nside) % 2 === 0 ? 0.5 : 0
    const z = size < nside
      ? Math.sign(2 * nside - ring) * (1 - size * size / (3 * nside * nside))
      : (2 * nside - ring) * 2 / (3 * nside)
    for (let k = 0; k < 4 * size; k++) order[at++] = pixelAt(nside, z, (k + offset) * Math.PI / (2 * size))
  }
  ringOrders.set(nside, order)
  return order
}

/** @type {Numbers[]} */
let lastCentres = []

/** @param {number} nside */
function centresOf(nside) {
  const length = 12 * nside ** 2
  if (lastCentres.length !== length) lastCentres = Array.from({ length }, (_, pixel) => pointIn(nside, pixel))
  return lastCentres
}

/**
 * About a pole each ring shifts by whole pixels. About any other axis each pixel takes its nearest source.
 * @param {Float32Array} values
 * @param {number} nside
 * @param {number} angle
 * @param {Numbers} axis its longitude and latitude
 */
export function turnMap(values, nside, angle, axis) {
  if (!angle) return values
  const turned = new Float32Array(values.length)
  if (Math.abs(axis[1]) === 90) {
    const order = ringOrder(nside)
    for (let ring = 1, start = 0; ring < 4 * nside; ring++) {
      const n = 4 * Math.min(ring, nside, 4 * nside - ring)
      const by = (Math.floor(angle * Math.sign(axis[1]) * n / 360 + 0.5) % n + n) % n
      for (let k = 0; k < n; k++) turned[order[start + (k + by) % n]] = values[order[start + k]]
      start += n
    }
  } else {
    const [a, b, c] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map((unit) => turnVector(unit, angle, vector(axis)))
    const centres = centresOf(nside)
    for (let pixel = 0; pixel < values.length; pixel++) {
      const v = centres[pixel]
      turned[pixel] = values[pixelAt(nside, dot(c, v), Math.atan2(dot(b, v), dot(a, v)))]
    }
  }
  return turned
}
