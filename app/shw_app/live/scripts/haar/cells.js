// The picked cell, and those that drive the selected statistic.

/** @import { Case, Numbers, Outline } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { caseOf } from "../case.js"
import { inNotebook } from "../internals.js"
import { pixelOf } from "../maps/healpix.js"
import { pixelOutline } from "../maps/mollweide.js"
import { revealNamed } from "../reveal.js"
import { nsideOf } from "./pyramid.js"
import { usualValue, withoutEachCell } from "./removal.js"

/**
 * A cell, the statistic `without` it, and the `share` of the departure from the usual that goes with it.
 * @typedef {{cell: number, rank: number, share: number, without: number}} Driver
 */

const MOST_DRIVERS = 5
const ONE_COLUMN = 700 // the width of window below which the cards stand in one

/** @param {Case} chosen */
export const cellCount = (chosen) => 12 * nsideOf(chosen) ** 2

/** @type {(store: Store, chosen: Case) => number | null} */
export function pickedCell({ values: { cell } }, chosen) {
  return chosen.can.cells && cell != null && cell < cellCount(chosen) ? cell : null
}

/**
 * @param {Store} store
 * @param {Numbers | null} direction null picks none
 * @param {Case["labels"]} labels to select along with it
 */
export function pickCell(store, direction, labels = {}) {
  const chosen = caseOf(store)
  if (!chosen?.can.cells) return
  store.set({ cell: direction && pixelOf(nsideOf(chosen), direction), ...labels })
  // In one column the calculation is far below the sky, unless the tour has brought it up.
  const isFar = innerWidth < ONE_COLUMN && !inNotebook() && !store.lit && !store.values.enlarged
  if (direction && isFar) revealNamed("calculation")
}

/**
 * The cells whose removal takes the selected statistic furthest towards the usual, if they are asked for.
 * @type {(store: Store, chosen: Case) => Driver[]}
 */
export function driversOf(store, chosen) {
  if (!store.values.drivers) return []
  return store.remembered("drivers", [chosen.test, chosen.index], () => {
    const [value, without] = [chosen.test.value[chosen.index], withoutEachCell(store, chosen)]
    const shares = without.map((reduced) => (value - reduced) / (value - usualValue(chosen)))
    const cells = [...shares.keys()].filter((cell) => Number.isFinite(shares[cell]))
      .sort((first, second) => shares[second] - shares[first]).slice(0, MOST_DRIVERS)
    return cells.map((cell, rank) => ({ cell, rank, share: shares[cell], without: without[cell] }))
  })
}

/** @type {(store: Store, chosen: Case) => Outline[]} */
export function cellLines(store, chosen) {
  const picked = pickedCell(store, chosen)
  if (picked === null) return []
  /** @type {(cell: number, width: number) => Outline} */
  const outline = (cell, width) => ({ line: pixelOutline(nsideOf(chosen), cell), colour: "black", width })
  return [...driversOf(store, chosen).map(({ cell }) => outline(cell, 1)), outline(picked, 2)]
}
