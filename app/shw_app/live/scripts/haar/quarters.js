// The means and the three details of one scale, as four maps. A click picks a cell, and its type m.

/** @import { Case, Numbers } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
/** @import { Zoom } from "../maps/zoom.js" */
import * as texts from "../../../texts/page/cells.js"
import { caseOf } from "../case.js"
import { h, write } from "../dom.js"
import { MapCanvas } from "../maps/canvas.js"
import { pixelOf } from "../maps/healpix.js"
import { cellLines, pickCell } from "./cells.js"
import { levelsOf, nsideOf, transform } from "./pyramid.js"

/** @param {Float32Array} values */
const sorted = (values) => values.filter((value) => !Number.isNaN(value)).sort()

/**
 * A round range that a few bright cells do not stretch.
 * @param {Float32Array} values
 * @param {number} middle
 * @returns {Numbers}
 */
function colourRange(values, middle = 0) {
  const sizes = sorted(values.map((value) => Math.abs(value - middle)))
  const limit = Number((sizes[Math.floor(0.995 * (sizes.length - 1))] || 1).toPrecision(2))
  return [middle - limit, middle + limit]
}

/**
 * The colour ranges of the four maps. They are the unturned sky's, so that the colours stay as it turns.
 * @param {Store} store
 * @param {Case} chosen
 */
function rangesOf(store, chosen) {
  const [{ sky }, nside] = [chosen, nsideOf(chosen)]
  return store.remembered("ranges", [sky, nside], () => {
    const [{ means, details }] = transform(sky.values, nside, sky.coverage)
    const known = sorted(means)
    const mean = known.reduce((sum, value) => sum + value, 0) / (known.length || 1)
    return [colourRange(means, mean), ...details.map((detail) => colourRange(detail))]
  })
}

/**
 * @param {Store} store
 * @param {Zoom} zoom
 * @param {boolean} tilted whether they follow the globe. A click then picks only a type.
 */
export function quarters(store, zoom, tilted = false) {
  const four = [0, 1, 2, 3].map((m) => { // 0 is the means
    const title = h("div", { class: "caption" })
    const map = new MapCanvas({
      label: texts.quarterLabel(m),
      zoom,
      hover(direction, value) {
        const chosen = caseOf(store)
        return chosen ? texts.quarterHover(value, chosen.sky.unit, pixelOf(nsideOf(chosen), direction)) : ""
      },
      pick: (direction) => tilted ? m && store.set({ m }) : pickCell(store, direction, m ? { m } : {}),
    })
    return { title, map, element: h("div", { class: "quarter" }, title, map.element) }
  })

  /** @param {Case | null} chosen */
  function draw(chosen) {
    const level = chosen && levelsOf(store, chosen)?.[0]
    if (!chosen || !level) {
      for (const { title, map } of four) {
        map.show(null)
        write(title, "")
      }
      return
    }
    const [ranges, lines] = [rangesOf(store, chosen), tilted ? [] : cellLines(store, chosen)]
    four.forEach(({ title, map, element }, m) => {
      element.classList.toggle("chosen", m === chosen.labels.m)
      write(title, texts.quarterTitle(m, ranges[m], chosen.sky.unit))
      map.show(m ? level.details[m - 1] : level.means, ranges[m], lines)
    })
  }
  return { element: h("div", { class: "quarters" }, ...four.map((quarter) => quarter.element)), draw }
}
