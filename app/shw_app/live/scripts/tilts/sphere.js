// A HEALPix map on a globe, painted on a canvas. The grid stands still, and longitude grows to the left, as it
// does on the flat maps.

/** @import { Numbers } from "../types.d.ts" */
import { THEME } from "#shared"
import { h, typeScale } from "../dom.js"
import { coloured, LOOKUP_NSIDE } from "../maps/canvas.js"
import { pixelOf, pointIn } from "../maps/healpix.js"
import { dot, vector } from "../maps/vectors.js"
import { steps } from "../numbers.js"

const HEIGHT = 25 // degrees: the viewer's latitude, from which the grid's pole shows
/** The screen's three directions, on the grid. */
export const FRONT = vector([0, HEIGHT])
export const UP = vector([0, HEIGHT + 90])
export const RIGHT = vector([-90, 0])
const FINEST_DRAWN = 16 // the Nside of cells beyond which their edges would hide the sky

/**
 * The edges of all the cells at one Nside.
 * @type {(nside: number) => Numbers[][]}
 */
const edges = (nside) =>
  steps(11, 0, 11).flatMap((face) =>
    steps(nside, 0, 1).flatMap((at) => [
      steps(24, 0, 1).map((along) => pointIn(1, face, at, along)),
      steps(24, 0, 1).map((along) => pointIn(1, face, along, at)),
    ])
  )

export class Sphere {
  /** @type {Float32Array | null} */
  values = null
  /** @type {Int32Array | null} The HEALPix pixel under each of the canvas's, or -1. */
  lookup = null
  radius = 1
  /** @type {Numbers} */
  #range = []
  #nside = 0
  /** @type {{direction: Numbers, words: string} | null} */
  #mark = null
  #centre = [0, 0]
  /** The colours with the mark, and the cells. */
  #layers = [0, 1].map(() => /** @type {CanvasRenderingContext2D} */ (h("canvas").getContext("2d")))
  #image = new ImageData(1, 1)

  /** @param {string} label */
  constructor(label) {
    const about = { class: "map globe", role: "application", tabindex: 0, "aria-label": label }
    this.element = h("div", { ...about, "data-lm-suppress-shortcuts": true })
    this.element.append(...this.#layers.map((layer) => layer.canvas))
    Object.assign(this.element, { map: this }) // for the tests
    new ResizeObserver(() => this.#layOut()).observe(this.element)
  }

  /**
   * @param {Float32Array | null} values
   * @param {Numbers} range
   * @param {number} nside of the cells to outline
   * @param {{direction: Numbers, words: string} | null} mark
   */
  show(values, range = [], nside = 1, mark = null) {
    const [repaint, redraw] = [values !== this.values, nside !== this.#nside]
    this.values = values
    this.#range = range
    this.#nside = nside
    this.#mark = mark
    if (repaint) this.#paint()
    if (redraw) this.#drawCells()
  }

  /** @param {MouseEvent} event */
  holds({ clientX, clientY }) {
    const { x, y } = this.element.getBoundingClientRect()
    return Math.hypot(clientX - x - this.#centre[0], clientY - y - this.#centre[1]) <= this.radius
  }

  /** @param {Numbers} direction */
  #toCanvas(direction) {
    const [x, y] = this.#centre
    return [x + this.radius * dot(direction, RIGHT), y - this.radius * dot(direction, UP)]
  }

  #layOut() {
    const { width, height } = this.element.getBoundingClientRect()
    if (width < 10 || height < 10) return
    const [across, down] = [width, height].map((size) => Math.round(size * Math.min(2, devicePixelRatio)))
    this.radius = Math.min(width, height) / 2 - 3
    this.#centre = [width / 2, height / 2]
    for (const layer of this.#layers) {
      Object.assign(layer.canvas, { width: across, height: down })
      layer.scale(across / width, down / height)
    }
    this.#image = new ImageData(across, down)
    this.lookup = new Int32Array(across * down).fill(-1)
    for (let row = 0; row < down; row++) {
      const y = (0.5 - (row + 0.5) / down) * height / this.radius
      for (let column = 0; column < across; column++) {
        const x = ((column + 0.5) / across - 0.5) * width / this.radius
        const z = Math.sqrt(1 - x * x - y * y)
        if (!z) continue
        const direction = FRONT.map((part, at) => part * z + RIGHT[at] * x + UP[at] * y)
        this.lookup[row * across + column] = pixelOf(LOOKUP_NSIDE, direction)
      }
    }
    this.#paint()
    this.#drawCells()
  }

  #paint() {
    if (!this.lookup) return
    const [layer, mark] = [this.#layers[0], this.#mark]
    layer.putImageData(coloured(this.#image, this.lookup, this.values, this.#range), 0, 0)
    if (!mark || dot(mark.direction, FRONT) <= 0) return
    const [x, y] = this.#toCanvas(mark.direction)
    const font = `bold ${16 * typeScale(this.element)}px system-ui, sans-serif`
    Object.assign(layer, { font, textAlign: "center", textBaseline: "middle", lineWidth: 4 })
    Object.assign(layer, { fillStyle: THEME.INK, strokeStyle: "white", lineJoin: "round" })
    layer.strokeText(mark.words, x, y)
    layer.fillText(mark.words, x, y)
  }

  #drawCells() {
    if (!this.lookup) return
    const layer = this.#layers[1]
    layer.clearRect(0, 0, 2 * this.#centre[0], 2 * this.#centre[1])
    for (const [nside, lineWidth] of [[this.#nside <= FINEST_DRAWN ? this.#nside : 1, 0.6], [1, 1.5]]) {
      Object.assign(layer, { lineWidth, strokeStyle: "rgba(28, 39, 51, 0.6)" }).beginPath()
      for (const line of edges(nside)) {
        line.forEach((point, at) => {
          const [x, y] = this.#toCanvas(point)
          if (at && dot(point, FRONT) > 0 && dot(line[at - 1], FRONT) > 0) layer.lineTo(x, y)
          else layer.moveTo(x, y)
        })
      }
      layer.stroke()
    }
    layer.beginPath()
    layer.arc(this.#centre[0], this.#centre[1], this.radius, 0, 2 * Math.PI)
    layer.stroke()
  }
}
