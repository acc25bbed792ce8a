// The headings and keys of the maps, as HTML, and their labels and hovers, as plain text.

/** @import { Case, Numbers, Picture } from "../../live/scripts/types.d.ts" */
import { THEME } from "#shared"
import { degrees, digits, escaped, measured, term } from "./format.js"
import { whyNoTriple } from "./statistic.js"

export const SKY = "The sky in Mollweide projection"
export const COEFFICIENTS = "The wavelet coefficients"
export const PICTURE = "The family's picture of the statistic"
export const NEEDS_SERVER = "This picture needs the server."
export const PRODUCT = "Their product"
export const INJECTED = "injected"
export const ZOOM_IN = "Zoom in"
export const ZOOM_OUT = "Zoom out"

/** @param {string} label */
export const zoomTip = (label) => `${label}. The wheel or a pinch zooms too, and dragging pans.`

/** @param {Numbers} origin */
const galactic = (origin) => `Galactic l, b ${degrees(origin)}`

/**
 * `place` is on the map as it is drawn, and `origin` is where that lies on the sky.
 * @type {(chosen: Case, value: number, place: Numbers, origin: Numbers) => string}
 */
export function skyHover({ sky: { unit, frame }, angle }, value, place, origin) {
  const grid = angle ? "on the turned grid" : frame === "galactic" ? "" : frame
  return `${measured(value, unit, "masked")}\n${galactic(origin)}${grid && `\n${grid} ${degrees(place)}`}`
}

/** @param {Case} chosen */
export const skyHead = ({ sky, angle }) =>
  angle ? sky.heading.replace(/ *(<span class="tag"|<\/h2>)/, `, turned&nbsp;${angle}° $1`) : sky.heading

/** @type {(value: number, origin: Numbers) => string} */
export const coefficientHover = (value, origin) => `${measured(value, "σ", "dropped")}\n${galactic(origin)}`

/** @type {(value: number, unit: string, origin: Numbers) => string} */
export const pictureHover = (value, unit, origin) =>
  `${measured(value, unit, "no value")}\n${galactic(origin)}`

const SHADES = Array.from({ length: 11 }, (_, at) => Math.round((THEME.DIVERGING.length - 1) * at / 10))
const GRADIENT = `linear-gradient(90deg, ${SHADES.map((shade) => THEME.DIVERGING[shade])})`

/** @type {(low: string, high: string, grey: string) => string} */
const colours = (low, high, grey) =>
  `<span class="key">${low}<i class="bar" style="background: ${GRADIENT}"></i>${high}</span>` +
  (grey && swatch(THEME.MASK, grey))

/** @type {(chosen: Case, masked: boolean) => string} */
export function skyKey({ sky: { range: [low, high], unit, marks }, angle }, masked) {
  const injected = `<span class="key"><b style="color: ${THEME.SIGNAL}">○</b> ${INJECTED}</span>`
  const key = colours(digits(low, 3), `${digits(high, 3)} ${unit}`, masked ? term("mask", "masked") : "")
  const grid = `<span class="key">${term("turned grid")}</span>`
  return key + (marks.length ? injected : "") + (angle ? grid : "")
}

/** @typedef {NonNullable<Picture["maps"]>[0]} Marked */

/** @param {Marked} map */
export const pictureKey = ({ range: [low, high], unit }) =>
  colours(digits(low, 3), `${digits(high, 3)} ${escaped(unit)}`, "no value")

/** @param {Marked} map */
export const pictureCaption = ({ title, range: [low, high], unit }) =>
  `${title}: ${digits(low, 2)} to ${digits(high, 2)} ${unit}`

/** @param {Case} chosen */
export function floodHead({ test: { dimensions: [, scale, threshold] }, places }) {
  const where = `${scale.short[places.scale]}, flooded to ${threshold.short[places.threshold]}`
  return `<h2>The sky at ${escaped(where)}</h2>` +
    `<p>Drag the ${term("threshold")}: islands appear, grow and merge as the water falls.</p>`
}

/** @type {(colour: string, text: string) => string} */
const swatch = (colour, text) => `<span class="key"><i style="background: ${colour}"></i>${text}</span>`

export const floodKey = () =>
  swatch(THEME.SEA[THEME.SEA.length - 1], "below u") + swatch(THEME.LAND[32], "above u") +
  swatch(THEME.MASK, term("mask", "masked"))

/** @param {Case} chosen */
export function productHead(chosen) {
  const { test: { value }, sky, index } = chosen
  const coarse = sky.whole ? "" : " These copies are coarser than the maps that were multiplied."
  const about = Number.isNaN(value[index])
    ? `This ${term("triple")} is not tested. ${whyNoTriple(chosen)}`
    : `The statistic is the product's mean, <b>${value[index].toFixed(3)}</b>. ` +
      `In a Gaussian sky its red and blue cancel, but for chance.${coarse}`
  return `<h2>Three bands of the sky, multiplied</h2><p>${about}</p>`
}

/** @param {number} sigmas at each end */
export const productKey = (sigmas) => colours(`−${sigmas}`, `${sigmas} ${term("σ")}`, term("mask", "masked"))

/** @param {string} why */
export const noPicture = (why) => `<h2>The picture</h2><p>${why}</p>`

/** @param {number | null} sigmas at each end, or null if each map has its own range */
export function coefficientsKey(sigmas) {
  const [low, high] = sigmas ? [`−${sigmas}`, `${sigmas} ${term("σ")}`] : ["low", "high"]
  return colours(low, high, term("dropped"))
}

/** @type {(chosen: Case, tooFine: boolean) => string} */
export function coefficientsHead({ test, can, places, angle, tilted }, tooFine) {
  if (!can.maps) return "<p>These statistics have no maps of coefficients.</p>"
  const scale = test.dimensions.find(({ name }) => name === test.scale)?.long[places[test.scale]]
  const what = tooFine ? "This scale is finer than the page's copy of the map." : test.whatItDoes
  const turned = tilted ? ", turned as the globe is" : angle ? `, turned&nbsp;${angle}°` : ""
  return `<h2>${escaped(`${test.coefficientsTitle} at ${scale}`)}${turned}</h2><p>${what}</p>`
}

/** @param {{name: string, place: Numbers, colour: string, near?: string}} point */
export const extreme = ({ name, place, colour, near }) =>
  `<span class="key wraps"><b style="color: ${colour}">○ ${name}</b> ` +
  `${term("l, b")} = ${degrees(place)}${near ? ` (${near})` : ""}</span>`

/** @param {Case} chosen */
export function profileHead({ can }) {
  const what = can.profile ? "Its peak fills a circle on the maps." : "Only round wavelets have a profile."
  return `<h2>The wavelet, to scale</h2><p>${what}</p>`
}
