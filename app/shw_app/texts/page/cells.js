// The four Haar maps, and one cell's calculation. Labels and hovers are plain text, and the rest is HTML.

/** @import { Driver } from "../../live/scripts/haar/cells.js" */
/** @import { Case, Numbers, Sky } from "../../live/scripts/types.d.ts" */
import { STENCIL_TEXTS } from "#shared"
import { degrees, digits, measured, term } from "./format.js"

export const CALCULATION = "<h2>One cell's calculation</h2>"
export const PICTURE = "The cell's four children, with their signs"
export const CELL = "Cell"
export const FIND_DRIVERS = "What drives it?"
export const NO_CELLS = "Only Haar wavelets have cells."

/** @param {string} unit */
const after = (unit) => unit === "µK" ? " µK" : ""

/** @param {number} m 0 for the means */
export const quarterLabel = (m) => m ? `Haar details of type ${m}` : "Haar approximations"

/** @type {(value: number, unit: string, cell: number) => string} */
export const quarterHover = (value, unit, cell) => `${measured(value, unit, "dropped")}\ncell ${cell}`

/** @type {(m: number, range: Numbers, unit: string) => string} */
export function quarterTitle(m, [low, high], unit) {
  const span = low === -high ? `±${digits(high, 3)}` : `${digits(low, 3)} to ${digits(high, 3)}`
  return `${m ? `${term("γ/μ", "Detail")} m = ${m}` : term("approximation", "Mean")}, ${span}${after(unit)}`
}

/** @param {number} value */
export const childValue = (value) => Number.isNaN(value) ? "masked" : digits(value, 3)

/** @param {number} m */
export const nonePicked = (m) =>
  `<p>Detail m = ${m} is ${STENCIL_TEXTS[m]}. <b>Click a map</b> or type a cell's number.</p>`

/** @type {(signs: Numbers, children: Float32Array, detail: number, sky: Sky) => string} */
export function sum(signs, children, detail, { unit, coverage }) {
  const why = coverage < 1 ? "Too much of this cell is masked" : "This cell touches the mask"
  if (Number.isNaN(detail)) return `<p>${why}, so it is ${term("dropped")}.</p>`
  const terms = [...children].map((value) => value < 0 ? `(${digits(value, 3)})` : digits(value, 3))
  const [added, taken] = [1, -1].map((sign) => terms.filter((_, child) => signs[child] === sign))
  return `<p>${[added.join(" + "), ...taken].join(" − ")} = <b>${digits(detail, 3)}</b>${after(unit)}</p>`
}

/** @type {(place: Numbers, near: string | undefined, more: string) => string} */
export const where = (place, near, more) =>
  `<p>At ${term("l, b")} = ${degrees(place)}${near ? `, by <b>${near}</b>` : ""}.${more && ` ${more}`}</p>`

const RESPONSIBLE = 1 / 3 // of the departure

/** @type {(chosen: Case, driver: Driver) => string} */
export function drives({ test, statistic, index }, { rank, share, without }) {
  const change = `the ${statistic} is ${digits(without, 3)}`
  if (test.judged?.outside[index] === 0) {
    return `The value is usual, so nothing drives it. Without this cell ${change}.`
  }
  const part = share > 0.995 ? "all" : `${Math.max(0, Math.round(100 * share))}%`
  const gives = `gives ${part} of the ${term("drivers", "departure")}: without it ${change}.`
  return rank || share >= RESPONSIBLE
    ? `It ${gives}`
    : `<b>No single cell is responsible.</b> The strongest ${gives}`
}
