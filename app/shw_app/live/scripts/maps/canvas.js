// A HEALPix map in Mollweide projection, painted on a canvas. It is sharp at any zoom, because every screen
// pixel looks up its own HEALPix pixel.

/** @import { Numbers, Outline } from "../types.d.ts" */
/** @import { Zoom } from "./zoom.js" */
import { THEME } from "#shared"
import { h, typeScale } from "../dom.js"
import { clamp } from "../numbers.js"
import { pixelAt, pixelOf } from "./healpix.js"
import { BASE_CELLS, EDGE, GRATICULE, heightAt, MERIDIANS, PARALLELS, project } from "./mollweide.js"
import { listen } from "./zoom.js"

/** @param {string} colour as #rrggbb */
const packed = (colour) =>
  0xff000000 | parseInt(colour.slice(5, 7) + colour.slice(3, 5) + colour.slice(1, 3), 16)
const GREY = packed(THEME.MASK)
const DIVERGING = Uint32Array.from(THEME.DIVERGING, packed)
export const LOOKUP_NSIDE = 256 // coarser maps drop the low bits of its pixel numbers

/**
 * Paint a map into an image. Colouring the HEALPix pixels first is several times faster than colouring the
 * screen's.
 * @param {ImageData} image
 * @param {Int32Array} lookup the HEALPix pixel under each of the image's, or -1
 * @param {Float32Array | null} values
 * @param {Numbers} range
 */
export function coloured(image, lookup, values, [low, high], palette = DIVERGING) {
  const screen = new Uint32Array(image.data.buffer)
  if (values) {
    const colours = new Uint32Array(values.length)
    const [last, gain] = [palette.length - 1, palette.length / (high - low)]
    for (let i = 0; i < values.length; i++) {
      const shade = Math.max(0, Math.min(last, (values[i] - low) * gain))
      colours[i] = Number.isNaN(values[i]) ? GREY : palette[shade | 0]
    }
    const shift = Math.log2(12 * LOOKUP_NSIDE ** 2 / values.length)
    for (let i = 0; i < lookup.length; i++) if (lookup[i] >= 0) screen[i] = colours[lookup[i] >> shift]
  } else screen.fill(0)
  return image
}

export class MapCanvas {
  /** @type {Float32Array | null} */
  values = null
  /** @type {Numbers} */
  range = []
  /** @type {Outline[]} */
  lines = []
  /** From one end of the range to the other. */
  colours = THEME.DIVERGING
  /** @type {Int32Array | null} The HEALPix pixel under each of the canvas's, or -1. */
  lookup = null
  geometry = ""
  width = 0
  height = 0
  /** Screen pixels for each unit of the plane. */
  scale = 0
  /** How many times their usual size its words and lines are. */
  type = 1
  /** The colours, the grid and the outlines. */
  #layers = [0, 1, 2].map(() => /** @type {CanvasRenderingContext2D} */ (h("canvas").getContext("2d")))
  #image = new ImageData(1, 1)
  #palette = DIVERGING

  /**
   * @param {object} options
   * @param {string} options.label
   * @param {Zoom} options.zoom
   * @param {"none" | "graticule" | "cells"} [options.grid] "cells" adds the base cells to the graticule
   * @param {Parameters<typeof listen>[1]} options.hover
   * @param {Parameters<typeof listen>[2]} [options.pick]
   */
  constructor({ label, zoom, grid = "none", hover, pick }) {
    this.zoom = zoom
    this.grid = grid
    const canvases = this.#layers.map((layer) => layer.canvas)
    this.element = h("div", { class: "map", role: "img", "aria-label": label }, ...canvases)
    Object.assign(this.element, { map: this }) // for the tests
    zoom.maps.push(this)
    new ResizeObserver(() => this.layOut()).observe(this.element)
    listen(this, hover, pick)
  }

  /**
   * @param {Float32Array | null} values
   * @param {Numbers} range
   * @param {Outline[]} lines
   * @param {string[]} colours
   */
  show(values, range = [], lines = [], colours = THEME.DIVERGING) {
    const same = values === this.values && String(range) === String(this.range) && colours === this.colours
    if (colours !== this.colours) this.#palette = Uint32Array.from(colours, packed)
    const bare = !lines.length && !this.lines.length
    Object.assign(this, { values, range, lines, colours })
    if (!same) this.#paint()
    if (!bare) this.#drawOutlines()
  }

  /** @param {MouseEvent} event */
  toPlane({ clientX, clientY }) {
    const { x, y, width, height } = this.element.getBoundingClientRect()
    const [right, down] = [clientX - x - width / 2, clientY - y - height / 2]
    return [this.zoom.x + right / this.scale, this.zoom.y - down / this.scale]
  }

  /** @param {Numbers} point */
  toCanvas([x, y]) {
    return [this.width / 2 + (x - this.zoom.x) * this.scale, this.height / 2 - (y - this.zoom.y) * this.scale]
  }

  /** @param {Numbers} direction */
  valueAt(direction) {
    return this.values?.[pixelOf(Math.sqrt(this.values.length / 12), direction)] ?? NaN
  }

  layOut() {
    const { width, height } = this.element.getBoundingClientRect()
    if (width < 2 || height < 2) return
    const [ratio, { zoom }] = [Math.min(2, devicePixelRatio), this]
    this.type = typeScale(this.element)
    const margin = this.grid === "none" ? 6 : 58 * this.type
    const scale = zoom.factor * Math.min((width - margin) / 4, (height - 6) / 2)
    Object.assign(this, { width, height, scale })
    this.element.classList.toggle("zoomed", zoom.factor > 1)
    const [across, down] = [width, height].map((size) => Math.round(size * ratio))
    for (const layer of this.#layers) {
      Object.assign(layer.canvas, { width: across, height: down })
      layer.scale(across / width, down / height)
    }
    this.#image = new ImageData(across, down)
    // Maps of one zoom and size share the table.
    const geometry = String([width, height, ratio, scale, zoom.x, zoom.y])
    this.lookup = zoom.maps.find((map) => map.geometry === geometry)?.lookup ?? this.#pixelTable(across, down)
    this.geometry = geometry
    this.#drawGrid()
    this.#paint()
    this.#drawOutlines()
  }

  /**
   * @param {number} across
   * @param {number} down
   */
  #pixelTable(across, down) {
    const { width, height, scale, zoom } = this
    const lookup = new Int32Array(across * down).fill(-1)
    for (let row = 0; row < down; row++) {
      const y = zoom.y - ((row + 0.5) / down - 0.5) * height / scale
      const half = 2 * Math.sqrt(1 - y * y)
      const z = heightAt(y)
      for (let column = 0; column < across; column++) {
        const x = zoom.x + ((column + 0.5) / across - 0.5) * width / scale
        if (Math.abs(x) < half) lookup[row * across + column] = pixelAt(LOOKUP_NSIDE, z, -Math.PI * x / half)
      }
    }
    return lookup
  }

  #paint() {
    if (!this.lookup) return
    this.#layers[0].putImageData(
      coloured(this.#image, this.lookup, this.values, this.range, this.#palette),
      0,
      0,
    )
  }

  #drawGrid() {
    const layer = this.#layers[1]
    this.#stroke(layer, [EDGE], THEME.FAINT, 1)
    if (this.grid === "none") return
    this.#stroke(layer, GRATICULE, "rgba(28, 39, 51, 0.45)", 1, [1, 3])
    if (this.grid === "cells") this.#stroke(layer, BASE_CELLS, "rgba(28, 39, 51, 0.35)", 1)
    for (const lon of MERIDIANS) {
      this.#text(layer, `${(lon + 360) % 360}°`, this.toCanvas(project([lon, 0])), "center")
    }
    for (const lat of PARALLELS) {
      const [x, y] = this.toCanvas(project([180, lat]))
      const words = `${lat > 0 ? "+" : ""}${lat}°`.replace("-", "−")
      this.#text(layer, words, [x - (4 + Math.abs(lat) / 6) * this.type, y - lat / 20 * this.type], "right")
    }
  }

  #drawOutlines() {
    if (!this.lookup) return
    const layer = this.#layers[2]
    layer.clearRect(0, 0, this.width, this.height)
    for (const { line, colour, width = 2 } of this.lines) {
      this.#stroke(layer, [line], "white", width + 2)
      this.#stroke(layer, [line], colour, width)
    }
    for (const { words, line, colour } of this.lines) { // below the line, and within the canvas
      if (!words) continue
      const points = line.map((point) => this.toCanvas(point))
      const [x, y] = points.reduce((lowest, point) => point[1] > lowest[1] ? point : lowest)
      const half = 3.2 * this.type * words.length
      const cramped = y + 16 * this.type > this.height && y < this.height
      const at = [clamp(x, half, this.width - half), y + (cramped ? -30 : 9) * this.type]
      if (x > 0 && x < this.width) this.#text(layer, words, at, "center", colour, "bold")
    }
  }

  /**
   * @param {CanvasRenderingContext2D} layer
   * @param {Numbers[][]} lines each breaks where it crosses the edge of the map
   * @param {string} colour
   * @param {number} width
   * @param {Numbers} dash
   */
  #stroke(layer, lines, colour, width, dash = []) {
    Object.assign(layer, { strokeStyle: colour, lineWidth: width * this.type, lineJoin: "round" })
    layer.setLineDash(dash.map((length) => length * this.type))
    layer.beginPath()
    for (const line of lines) {
      line.forEach((point, at) => {
        const [[x, y], before] = [point, line[at - 1]?.[0]]
        const leap = Math.max(0.1, 1.5 * Math.sqrt(1 - y * y)) // a mere step over a pole is none
        const seam = x * before < 0 && Math.abs(x - before) > leap
        const [across, down] = this.toCanvas(point)
        if (at && !seam) layer.lineTo(across, down)
        else layer.moveTo(across, down)
      })
    }
    layer.stroke()
  }

  /**
   * Words with a pale edge, so that they read on any colour.
   * @param {CanvasRenderingContext2D} layer
   * @param {string} words
   * @param {Numbers} at
   * @param {CanvasTextAlign} textAlign
   */
  #text(layer, words, [x, y], textAlign, colour = THEME.INK, weight = "") {
    Object.assign(layer, {
      font: `${weight} ${11 * this.type}px system-ui, sans-serif`,
      textAlign,
      textBaseline: "middle",
      fillStyle: colour,
      strokeStyle: "rgba(255, 255, 255, 0.85)",
      lineWidth: (weight ? 3.5 : 2) * this.type,
    }).setLineDash([])
    layer.strokeText(words, x, y)
    layer.fillText(words, x, y)
  }
}
