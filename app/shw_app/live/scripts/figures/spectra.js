// The panels of every statistic arrive drawn, and a click selects a case. The content has the places of the
// labels of each of the `panels`, and its `stops`: each x at which a case stands, with its other places.
// A box of twice the width `half` marks the selected stop. A panel that has no stops is marked as a whole.

/** @import { Case, Loose } from "../types.d.ts" */
/** @import { Live } from "./figure.js" */
import { CLICK_A_CASE } from "../../../texts/page/controls.js"
import { readout } from "../../../texts/page/statistic.js"
import { selecting } from "../case.js"
import { nearest } from "../numbers.js"

/** @type {(part: Case["places"], places: Case["places"]) => boolean} */
const among = (part, places) => Object.entries(part).every(([name, place]) => places[name] === place)

/** @type {Live} */
export const spectra = {
  head(chosen, { content: { panels = [], stops = [] } }) {
    const has = (/** @type {Case["places"][]} */ parts) => parts.some((part) => among(part, chosen.places))
    const others = stops.map((/** @type {Loose} */ stop) => stop.places)
    const drawn = has(panels) && (!stops.length || has(others))
    return drawn ? readout(chosen) : panels.length ? `<p>${CLICK_A_CASE}</p>` : ""
  },
  keeps: true,
  turn(plot, { places }, { content: { panels, stops, half }, panel }) {
    if (!panels[panel]) return
    const [here, [low, high]] = [among(panels[panel], places), plot.height]
    const x = stops.find((/** @type {Loose} */ stop) => among(stop.places, places))?.x ?? NaN
    const [left, right] = stops.length ? [x - half, x + half] : plot.width
    plot.place("chosen", here ? left : NaN, low, right, high)
  },
  click(x, _y, { test }, { store, content: { panels, stops }, panel }) {
    const stop = stops[nearest(stops.map((/** @type {Loose} */ stop) => stop.x), x)]
    store.set(selecting(test, { ...panels[panel], ...stop?.places }))
  },
}
