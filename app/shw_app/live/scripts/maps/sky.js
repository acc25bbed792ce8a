// The turned sky, with any injected signal and the family's own outlines.

/** @import { Case, Outline, ScriptPane } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { THEME } from "#shared"
import * as texts from "../../../texts/page/maps.js"
import { caseOf } from "../case.js"
import { h, write } from "../dom.js"
import { cellLines, pickCell } from "../haar/cells.js"
import { extremeLines } from "../isotropic/extremes.js"
import { MapCanvas } from "./canvas.js"
import { circle } from "./mollweide.js"
import { origin, turnedSky } from "./turned.js"
import { lonlat, turnVector, vector } from "./vectors.js"
import { Zoom } from "./zoom.js"

/** @type {(store: Store, chosen: Case) => Outline[]} */
function injectedLines(_store, { sky, angle }) {
  return sky.marks.map(([lon, lat, radius]) => ({
    line: circle(turnVector(vector([lon, lat]), angle, vector(sky.axis)), radius),
    colour: THEME.SIGNAL,
    words: sky.marks.length < 4 ? texts.INJECTED : "",
  }))
}

/** Each gives nothing for a family that it does not suit. */
const OUTLINES = [injectedLines, cellLines, extremeLines]

/** @type {ScriptPane} */
export function sky(root, store) {
  const [zoom, head, key] = [new Zoom(), h("div", { class: "head" }), h("span")]
  const map = new MapCanvas({
    label: texts.SKY,
    zoom,
    grid: "cells",
    hover(direction, value) {
      const chosen = caseOf(store)
      return chosen ? texts.skyHover(chosen, value, lonlat(direction), lonlat(origin(chosen, direction))) : ""
    },
    pick: (direction) => pickCell(store, direction),
  })
  root.append(head, map.element, h("div", { class: "foot" }, key, zoom.buttons()))
  return () => {
    const chosen = caseOf(store)
    write(head, chosen ? texts.skyHead(chosen) : store.values.waiting)
    const masked = store.remembered("masked", [store.sky], () => store.sky?.values.some(Number.isNaN))
    write(key, chosen ? texts.skyKey(chosen, Boolean(masked)) : "")
    if (!chosen) return map.show(null)
    const grid = chosen.can.cells ? "cells" : "graticule"
    if (grid !== map.grid) Object.assign(map, { grid }).layOut()
    map.show(turnedSky(store, chosen), chosen.sky.range, OUTLINES.flatMap((lines) => lines(store, chosen)))
  }
}
