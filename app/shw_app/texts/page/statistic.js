// The sentences about the selected statistic, as HTML.

/** @import { Case, Dimension, Test } from "../../live/scripts/types.d.ts" */
import { spanOf } from "../../live/scripts/case.js"
import { digits, escaped, explained, term, whole } from "./format.js"

export const DETAILS = "Details"
export const FORMULA = `<span class="key"><b aria-hidden="true">╌</b> ${term("Gaussian formula")}</span>`
export const MEAN = "mean"

const SLIGHT = 0.2 // a skewness or kurtosis that the eye cannot see in a histogram
const NEAR = 5 // degrees, within which a fluke comes and goes

/** @type {(outside: number, the?: string) => string} */
export const side = (outside, the = "") => outside ? `outside ${the}${outside}%` : `inside ${the}68%`

/** @param {number} power */
export function powerOfTen(power) {
  const raised = [...String(power)].map((digit) => digit === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)])
  return `10${raised.join("")}`
}

/** @param {number} percentile */
export const percentileText = (percentile) => Math.min(Math.max(percentile, 0.01), 99.99).toFixed(2)

/**
 * Three decimals, unless the statistic is a count, or its range is far from 1.
 * @type {(test: Test, value: number, fixed: number) => string}
 */
function valueText(test, value, fixed) {
  const size = Math.max(...spanOf(test, fixed).map(Math.abs))
  if (Number.isInteger(value) && size < 1e9) return whole(value)
  return size >= 0.01 && size < 1e4 ? value.toFixed(3) : value.toPrecision(4)
}

/** @type {(chosen: Case, statistic: number) => string} */
function withUnit({ test, at }, statistic) {
  const text = valueText(test, test.value[at({ statistic })], at({ statistic, angle: 0 }))
  const { unit } = test.statistics[statistic]
  return `<b>${text}</b>${unit && ` ${escaped(unit)}`}`
}

/**
 * The statistic's name, and then each of its other labels.
 * @param {Case} chosen
 */
export const named = ({ test, places }) =>
  test.dimensions.map(({ name, short }) => escaped(short[places[name]]))

/** @param {Case} chosen */
export function whyNoTriple({ test: { dimensions }, places }) {
  const [a, b, c] = dimensions.slice(1).map(({ name }) => places[name])
  if (a > b || b > c) return "Order does not change a product, so pick l1 ≤ l2 ≤ l3."
  if (c > b + 1) return "No triangle has these sides, as l3 exceeds l1 + l2. Pick a lower l3."
  return "One of its bands does not vary."
}

/** @param {Case} chosen */
function whyUndefined(chosen) {
  const { test, can, statistic, labels, at } = chosen
  if (can.triples) return whyNoTriple(chosen)
  if (!test.count || !(can.cells || can.profile)) return ""
  const kept = test.count[at({ statistic: 0 })]
  const few = `${kept} kept; ${test.fewest} are needed`
  const pairs = can.cells && statistic === "correlation"
  if (pairs && labels.j === test.dimensions.find(({ name }) => name === "j")?.labels.at(-1)) {
    return `The correlation needs a finer scale, and j = ${labels.j} is this map's finest. Pick a lower j.`
  }
  if (kept >= test.fewest && !pairs) return "The coefficients do not vary at this scale."
  if (can.cells) {
    return `Too few cells survive the mask at j = ${labels.j} (${few}). ` +
      "Pick a higher j, or lower the coverage under Model."
  }
  return `Too few coefficients survive the mask (${few}). Pick a smaller scale, or lower the energy under Model.`
}

/**
 * What the histogram shows of the skewness, if that is selected, or else of the kurtosis.
 * @param {Case} chosen
 */
function shape({ test, can, statistic, at }) {
  const shown = statistic === "skewness" ? statistic : "kurtosis"
  const place = test.dimensions[0].labels.indexOf(shown)
  const value = place >= 0 && (can.cells || can.profile) ? test.value[at({ statistic: place })] : NaN
  if (Number.isNaN(value)) return "&nbsp;"
  if (shown === "skewness") {
    if (Math.abs(value) < SLIGHT) return `The two sides are ${term(shown, "nearly alike")}.`
    return `The ${term(shown, "longer tail")} is on the ${value > 0 ? "right" : "left"}.`
  }
  if (Math.abs(value) < SLIGHT) return `The ${term(shown, "tails")} are close to the curve's.`
  return `It has ${term(shown, value > 0 ? "heavier tails" : "lighter tails")} than the curve.`
}

/** @param {Case} chosen */
export const histogramHead = (chosen) => `<h2>The coefficients themselves</h2><p>${shape(chosen)}</p>`

/** @param {Case} chosen */
function counted({ test: { count, statistics }, places, index }) {
  return count ? ` from ${whole(count[index])} ${escaped(statistics[places.statistic].counted)}` : ""
}

/** @param {Case} chosen */
export function readout(chosen) {
  const { test: { value, statistics, judged }, can, index, places, angle } = chosen
  const [name, ...labels] = named(chosen)
  const where = can.turns ? [...labels, `${angle}°`] : labels
  const title = explained(statistics[places.statistic].explanation, name)
  const head = `<h2>${title}${where.length ? ` at ${where.join(", ")}` : ""}</h2>`
  if (Number.isNaN(value[index])) return `${head}<p>Undefined. ${whyUndefined(chosen)}</p>`
  if (Number.isNaN(judged?.percentile[index])) {
    return `${head}<p>${withUnit(chosen, places.statistic)}, but undefined in some simulated skies</p>`
  }
  const placed = judged
    ? `, ${term("percentile")} <b>${percentileText(judged.percentile[index])}</b>, ` +
      side(judged.outside[index])
    : "; no envelopes yet"
  return `${head}<p>${withUnit(chosen, places.statistic)}${counted(chosen)}${placed}</p>`
}

/**
 * The whole of the selected case, for a panel that is seen without the controls.
 * @param {Case} chosen
 */
export function selected({ test, can, places, angle }) {
  const [name, ...labels] = test.dimensions.map(({ name, long }) => escaped(long[places[name]]))
  const where = [...labels, ...can.turns ? [`${angle}°`] : []].join(", ")
  return `${escaped(test.title)}: <b>${name}</b>${where && ` at ${where}`}`
}

/** @param {Case} chosen */
export function familyHead(chosen) {
  const { test: { title, summary }, can, angle } = chosen
  const where = [...named(chosen).slice(1), ...can.turns ? [`${angle}°`] : []].join(", ")
  return `<h2>${escaped(title)} statistics${where && ` at ${where}`}</h2><p>${escaped(summary)}</p>`
}

/**
 * One statistic in the list of them all.
 * @type {(chosen: Case, statistic: number) => string}
 */
export function listed(chosen, statistic) {
  const [{ value, judged, statistics, dimensions }, index] = [chosen.test, chosen.at({ statistic })]
  const known = judged && !Number.isNaN(judged.percentile[index])
  const mark = judged?.outside[index] === 99 ? " ◆ outside 99%" : ""
  const placed = known ? `, percentile ${percentileText(judged.percentile[index])}${mark}` : ""
  const reading = Number.isNaN(value[index]) ? "undefined" : withUnit(chosen, statistic) + placed
  return `<b>${escaped(dimensions[0].short[statistic])}</b>: ${reading}` +
    `<span class="faint">${escaped(statistics[statistic].explanation)}</span>`
}

/**
 * Whether an outlier is all but alone among the angles, or else how often it comes back.
 * @type {(chosen: Case, outside: Uint8Array) => string}
 */
function atOtherAngles({ test: { angles }, places, at }, outside) {
  const outliers = angles.filter((_, angle) => outside[at({ angle })] === 99)
  if (angles.length < 2) return ""
  const here = angles[places.angle]
  const elsewhere = outliers.filter((angle) => Math.abs(angle - here) >= NEAR)
  const fluke = elsewhere.length < 2 && outliers.length < angles.length / 2
  return fluke
    ? " Drag the angle, and watch it go."
    : ` It is outside at ${outliers.length} of ${angles.length} angles.`
}

/**
 * The local significance, set against what chance gives when every statistic is tried.
 * @param {Case} chosen
 */
export function localSignificance(chosen) {
  const { test: { judged }, can, index, angle } = chosen
  if (!judged) return ""
  const [percentile, outside] = [judged.percentile[index], judged.outside[index]]
  const subject = `${can.turns ? `At ${angle}° the` : "The"} selected statistic`
  if (Number.isNaN(percentile)) return `${subject} is undefined.`
  const local = Math.min(percentile, 100 - percentile) / 50
  const here = `${subject} is <b>${side(outside, "the ")} ${term("envelope")}</b> ` +
    `(${term("local p")} = ${digits(local, 2)})`
  if (outside !== 99 || !judged.consistent) return `${here}.`
  const invitation = can.turns ? atOtherAngles(chosen, judged.outside) : ""
  return `${here}, but ${judged.chance} of ${judged.called} have such an outlier somewhere.${invitation}`
}

/** @param {Case} chosen */
function overAngles({ test, can, fixed, at }) {
  if (!can.turns) return "This family has no orientation, so turning changes nothing."
  if (test.angles.every((_, angle) => Number.isNaN(test.value[at({ angle })]))) {
    return "Undefined at every angle."
  }
  const average = test.judged?.average
  if (!average || Number.isNaN(average.value[fixed])) return ""
  return `${term("average", "Averaged over angles")}: <b>${
    valueText(test, average.value[fixed], fixed)
  }</b>, ` +
    `percentile ${percentileText(average.percentile[fixed])}`
}

/** @param {Case} chosen */
export const angleCurve = (chosen) =>
  `<h2>${named(chosen)[0]} as the sky turns</h2><p>${overAngles(chosen)}</p>`

/** @type {(chosen: Case, along?: Dimension) => string} */
export function curve(chosen, along) {
  if (!along) return "<p>These statistics have no scale.</p>"
  const noun = escaped(along.noun)
  const about = chosen.can.triples
    ? `With ${named(chosen).slice(2).join(" and ")}. The first band can be no finer than the second.`
    : `Each ${noun} is one more place to look.`
  return `<h2>${named(chosen)[0]} at every ${noun}</h2><p>${about}</p>`
}
