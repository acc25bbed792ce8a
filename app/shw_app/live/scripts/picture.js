// The picture of the selected statistic. A flooded map and a product of bands are drawn here. Any other comes
// from Python: the content has the `cases` that it knows, by their index in the tables of one `scene`, and their
// `pictures`.

/** @import { Picture, ScriptPane } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import * as texts from "../../texts/page/maps.js"
import { caseOf } from "./case.js"
import { contentOf } from "./content.js"
import { h, write } from "./dom.js"
import { Frame } from "./figures/frame.js"
import { MapCanvas } from "./maps/canvas.js"
import { flooded } from "./maps/flood.js"
import { circle } from "./maps/mollweide.js"
import { multiplied } from "./maps/product.js"
import { origin } from "./maps/turned.js"
import { lonlat, vector } from "./maps/vectors.js"
import { Zoom } from "./maps/zoom.js"

/**
 * One of the picture's maps, with its caption.
 * @param {Store} store
 * @param {Zoom} zoom
 * @param {"none" | "graticule"} grid
 */
function captioned(store, zoom, grid) {
  let unit = ""
  const caption = h("div", { class: "caption" })
  const map = new MapCanvas({
    label: texts.PICTURE,
    zoom,
    grid,
    hover(direction, value) {
      const chosen = caseOf(store)
      return chosen ? texts.pictureHover(value, unit, lonlat(origin(chosen, direction))) : ""
    },
  })
  const element = h("div", { class: "quarter" }, caption, map.element)
  /**
   * @param {NonNullable<Picture["maps"]>[0]} [shown] none hides it
   * @param {boolean} [keyed]
   */
  function show(shown, keyed) {
    element.hidden = !shown
    if (!shown) return map.show(null)
    unit = shown.unit
    caption.textContent = keyed ? shown.title : shown.title && texts.pictureCaption(shown)
    const lines = shown.circles.map(([lon, lat, radius, colour, words]) => ({
      line: circle(vector([lon, lat]), radius),
      colour,
      words,
    }))
    map.show(shown.values, shown.range, lines, shown.colours)
  }
  return { element, show }
}

/** @type {ScriptPane} */
export function picture(root, store, model) {
  const [zoom, head, key, frame] = [new Zoom(), h("div", { class: "head" }), h("span"), new Frame(model)]
  const single = captioned(store, zoom, "graticule")
  const several = Array.from({ length: 4 }, () => captioned(store, zoom, "none"))
  const maps = h("div", { class: "maps" }, ...[single, ...several].map((map) => map.element))
  const buttons = zoom.buttons()
  root.append(head, maps, frame.element, h("div", { class: "foot" }, key, buttons))

  /** @param {Picture} shown */
  function show({ maps: marked = [], figures = [], key: given, keyed }) {
    maps.hidden = buttons.hidden = !marked.length
    frame.element.hidden = !figures.length
    write(key, given || (marked.length === 1 ? texts.pictureKey(marked[0]) : ""))
    single.show(marked.length === 1 ? marked[0] : undefined)
    several.forEach((map, at) => map.show(marked.length > 1 ? marked[at] : undefined, keyed))
    maps.classList.toggle("four", marked.length > 2)
    frame.show(figures, Math.min(figures.length, 2))
  }

  return () => {
    const [content, chosen] = [contentOf(model), caseOf(store)]
    const entry = chosen && chosen.sky.scene === content.scene ? content.cases[chosen.index] : null
    // While the next picture is on its way, the last one stays, faded.
    const drawnHere = chosen?.can.floods || chosen?.can.triples
    const waiting = Boolean(chosen && !entry && !drawnHere && content.waits && !store.lost)
    root.classList.toggle("stale", waiting)
    if (chosen?.can.floods) {
      write(head, texts.floodHead(chosen))
      return show(flooded(store, chosen))
    }
    if (chosen?.can.triples) {
      write(head, texts.productHead(chosen))
      return show(multiplied(store, chosen))
    }
    const missing = texts.noPicture(store.lost ? texts.NEEDS_SERVER : content.missing)
    write(head, entry?.head ?? (chosen ? missing : ""))
    if (!waiting) show(entry ? content.pictures[entry.picture] : {})
  }
}
