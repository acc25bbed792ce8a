// The coefficients at the selected scale: four maps for a family with cells, and one for any other.

/** @import { Case, ScriptPane } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import * as texts from "../../../texts/page/maps.js"
import { caseOf } from "../case.js"
import { contentOf } from "../content.js"
import { h, write } from "../dom.js"
import { levelsOf } from "../haar/pyramid.js"
import { quarters } from "../haar/quarters.js"
import { extremesOf } from "../isotropic/extremes.js"
import { tiltedCase } from "../tilts/rotation.js"
import { MapCanvas } from "./canvas.js"
import { coefficientsOf } from "./selected.js"
import { origin } from "./turned.js"
import { lonlat } from "./vectors.js"
import { Zoom } from "./zoom.js"

const SIGMAS = 4 // at each end of the colours

/**
 * @param {Store} store
 * @param {Zoom} zoom
 */
function single(store, zoom) {
  const places = h("div", { class: "shw-extremes" })
  const map = new MapCanvas({
    label: texts.COEFFICIENTS,
    zoom,
    grid: "graticule",
    hover(direction, value) {
      const chosen = caseOf(store)
      return chosen ? texts.coefficientHover(value, lonlat(origin(chosen, direction))) : ""
    },
  })
  /** @param {Case | null} chosen null hides it */
  function draw(chosen) {
    map.element.hidden = places.hidden = !chosen
    if (!chosen) return
    const extremes = extremesOf(chosen)
    write(places, extremes.map(texts.extreme).join(" "))
    const lines = extremes.map(({ name, line, colour }) => ({ line, colour, words: name }))
    map.show(coefficientsOf(store, chosen)?.values ?? null, [-SIGMAS, SIGMAS], lines)
  }
  return { elements: [map.element, places], draw }
}

/** @type {ScriptPane} */
export function coefficients(root, store, model) {
  const { tilted } = contentOf(model)
  const [zoom, head, key] = [new Zoom(), h("div", { class: "head" }), h("span")]
  const [fourMaps, oneMap] = [quarters(store, zoom, tilted), single(store, zoom)]
  root.append(head, fourMaps.element, ...oneMap.elements, h("div", { class: "foot" }, key, zoom.buttons()))
  return () => {
    const chosen = tilted ? tiltedCase(store) : caseOf(store)
    const cells = chosen?.can.cells ?? true
    fourMaps.element.hidden = !cells
    write(head, chosen ? texts.coefficientsHead(chosen, cells && !levelsOf(store, chosen)) : "")
    write(key, chosen ? texts.coefficientsKey(cells ? null : SIGMAS) : "")
    if (cells) fourMaps.draw(chosen)
    oneMap.draw(cells ? null : chosen)
  }
}
