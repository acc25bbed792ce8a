// The picked cell, and those that drive the selected statistic.

/** @import { Case, Numbers, Outline, Test } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { caseOf } from "../case.js"
import { pixelOf } from "../maps/healpix.js"
import { pixelOutline } from "../maps/mollweide.js"
import { nsideOf } from "./pyramid.js"
import { usualValue, withoutEachCell } from "./removal.js"

/**
 * A cell, the statistic `without` it, and the `share` of the departure from the usual that goes with it.
 * @typedef {{cell: number, rank: number, share: number, without: number}} Driver
 */

const MOST_DRIVERS = 5

/** @type {WeakMap<Store, {test: Test, index: number, drivers: Driver[]}>} */
const lastSearch = new WeakMap()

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
  if (chosen?.can.cells) store.set({ cell: direction && pixelOf(nsideOf(chosen), direction), ...labels })
}

/**
 * Find the cells whose removal takes the selected statistic furthest towards the usual, and pick the first.
 * @param {Store} store
 * @param {Case} chosen
 */
export function findDrivers(store, chosen) {
  const [value, without] = [chosen.test.value[chosen.index], withoutEachCell(store, chosen)]
  const shares = without.map((reduced) => (value - reduced) / (value - usualValue(chosen)))
  const cells = [...shares.keys()].filter((cell) => Number.isFinite(shares[cell]))
    .sort((first, second) => shares[second] - shares[first]).slice(0, MOST_DRIVERS)
  const drivers = cells.map((cell, rank) => ({ cell, rank, share: shares[cell], without: without[cell] }))
  lastSearch.set(store, { test: chosen.test, index: chosen.index, drivers })
  store.set({ cell: cells[0] ?? null })
}

/**
 * The drivers that were last found, while they belong to the selected case.
 * @type {(store: Store, chosen: Case) => Driver[]}
 */
export function driversOf(store, { test, index }) {
  const last = lastSearch.get(store)
  return last?.test === test && last.index === index ? last.drivers : []
}

/** @type {(store: Store, chosen: Case) => Outline[]} */
export function cellLines(store, chosen) {
  const picked = pickedCell(store, chosen)
  if (picked === null) return []
  /** @type {(cell: number, width: number) => Outline} */
  const outline = (cell, width) => ({ line: pixelOutline(nsideOf(chosen), cell), colour: "black", width })
  return [...driversOf(store, chosen).map(({ cell }) => outline(cell, 1)), outline(picked, 2)]
}
