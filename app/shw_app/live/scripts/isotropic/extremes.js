// A round wavelet's coldest and hottest points, each in a circle as wide as its central lobe.

/** @import { Case, Outline } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { THEME } from "#shared"
import { dimensionOf } from "../case.js"
import { circle } from "../maps/mollweide.js"
import { landmarkNear } from "../maps/turned.js"
import { dot, vector } from "../maps/vectors.js"

const COLOURS = { coldest: THEME.CLASSES[0], hottest: THEME.CLASSES[6] }
const NEAR = 5 // degrees from a landmark

/** @param {Case} chosen */
export function extremesOf({ sky, test, places, at }) {
  const [{ lon, lat }, profile] = [test, sky.profiles?.[places[test.scale]]]
  if (!lon || !lat || !profile) return []
  return Object.entries(COLOURS).flatMap(([name, colour]) => {
    const statistic = dimensionOf(test, "statistic").labels.indexOf(name)
    const place = [lon, lat].map((table) => table[at({ statistic })])
    if (statistic < 0 || Number.isNaN(place[0])) return []
    const galactic = vector(place)
    const centre = [0, 1, 2].map((axis) => dot(sky.toGalactic.map((row) => row[axis]), galactic))
    const near = landmarkNear(sky, galactic, NEAR)
    return [{ name, place, colour, near, line: circle(centre, profile.lobe) }]
  })
}

/** @type {(store: Store, chosen: Case) => Outline[]} */
export const extremeLines = (_store, chosen) => extremesOf(chosen)
