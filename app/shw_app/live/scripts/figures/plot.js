// A figure that HoloViews drew. It arrives as a Bokeh document of its own, which no server watches.

/** @import { Loose, Numbers } from "../types.d.ts" */
import { powerOfTen } from "../../../texts/page/statistic.js"
import { clickedAt, readFigure, showFigure } from "../internals.js"
import { steps } from "../numbers.js"
import { magnify } from "./magnify.js"

/** @type {Record<string, string[]>} */
const GLYPH_COLUMNS = { Quad: ["left", "bottom", "right", "top"] }

/**
 * Text that Bokeh will not take for a formula.
 * @param {string} text
 */
const plain = (text) => text.replace(/[$\\]/g, "$&\u200b")

export class Plot {
  /** @type {Loose} */
  view
  close = () => {}
  #type = 1

  /**
   * @param {string} json
   * @param {HTMLElement} element
   */
  constructor(json, element) {
    this.figure = readFigure(json)
    this.element = element
  }

  /** @param {RegExp} [moving] marks for Bokeh's upper canvas, which it repaints without the axes */
  async show(moving) {
    for (const mark of this.figure.renderers) if (moving?.test(mark.name)) mark.level = "overlay"
    return Object.assign(this, await showFigure(this.figure, this.element))
  }

  /** @returns {Numbers} the two ends of the x axis */
  get width() {
    return [this.figure.x_range.start, this.figure.x_range.end]
  }

  /** @returns {Numbers} the two ends of the y axis */
  get height() {
    return [this.figure.y_range.start, this.figure.y_range.end]
  }

  /**
   * @param {string} name
   * @param {ArrayLike<number>[]} columns x and y, or a box's left, bottom, right and top; or none
   */
  fill(name, ...columns) {
    const { glyph, data_source } = this.#mark(name)
    const fields = (GLYPH_COLUMNS[glyph.type] ?? ["x", "y"]).map((column) => glyph[column].field)
    data_source.data = Object.fromEntries(fields.map((field, at) => [field, Array.from(columns[at] ?? [])]))
  }

  /**
   * Give a mark one point or one box, or nothing if any of the numbers is NaN.
   * @param {string} name
   * @param {Numbers} numbers
   */
  place(name, ...numbers) {
    this.fill(name, ...(numbers.some(Number.isNaN) ? [] : numbers.map((number) => [number])))
  }

  /**
   * An envelope as one outline, out along its lower edge and back along its upper one.
   * @param {string} name
   * @param {Numbers[]} points x, low and high
   */
  ribbon(name, points) {
    const known = points.filter(([, low]) => !Number.isNaN(low))
    const back = [...known].reverse()
    const y = [...known.map(([, low]) => low), ...back.map(([, , high]) => high)]
    this.fill(name, [...known, ...back].map(([x]) => x), y)
  }

  /**
   * @param {"x" | "y"} which
   * @param {Numbers} range
   * @param {string | null} [label]
   * @param {[number, string][]} [ticks]
   */
  axis(which, [start, end], label, ticks) {
    const [axis] = which === "x" ? this.figure.below : this.figure.left
    this.figure[`${which}_range`].setv({ start, end, reset_start: start, reset_end: end })
    if (label) axis.axis_label = plain(label)
    if (ticks) {
      axis.ticker.ticks = ticks.map(([at]) => at)
      axis.major_label_overrides = new Map(ticks.map(([at, text]) => [at, plain(text)]))
    }
  }

  /**
   * Say whether x is the logarithm of what the axis names. If so, its ticks are at the powers of ten.
   * @param {boolean} logarithmic
   */
  powersOfTen(logarithmic) {
    const [[axis], [start, end]] = [this.figure.below, this.width.map(Math.floor)]
    const powers = logarithmic ? steps(end - start, start, end).map(Math.round) : []
    axis.ticker.min_interval = logarithmic ? 1 : 0
    axis.major_label_overrides = new Map(powers.map((power) => [power, powerOfTen(power)]))
  }

  /**
   * Become a figure with the same marks. JSON has null for NaN, and a ribbon has three columns.
   * @param {object} other
   * @param {Record<string, (number | null)[][]>} other.marks
   * @param {Record<string, string[]>} other.texts the words of the marks that have some
   * @param {string} other.title
   * @param {{range: Numbers, label: string}[]} other.axes
   */
  become({ marks, texts, title, axes: [x, y] }) {
    for (const [name, sent] of Object.entries(marks)) {
      const columns = sent.map((column) => column.map((value) => value ?? NaN))
      if (columns.length === 3) this.ribbon(name, columns[0].map((_, at) => columns.map((line) => line[at])))
      else if (name in texts) this.#write(name, columns, texts[name])
      else this.fill(name, ...columns)
    }
    this.figure.title.text = title
    this.axis("x", x.range, x.label)
    this.axis("y", y.range, y.label)
  }

  /**
   * @param {string} name a mark of words
   * @param {Numbers[]} places their x and y
   * @param {string[]} words
   */
  #write(name, [x, y], words) {
    const { glyph, data_source } = this.#mark(name)
    data_source.data = { [glyph.x.field]: x, [glyph.y.field]: y, [glyph.text.field]: words }
  }

  /**
   * @param {string} name a mark of points
   * @param {number} size
   */
  resize(name, size) {
    this.#mark(name).glyph.size = size * this.#type
  }

  /** @param {number} type how many times their usual size its words and marks are to be */
  enlarge(type) {
    if (type !== this.#type) magnify(this.figure, type / this.#type)
    this.#type = type
  }

  /** @param {string} name */
  #mark(name) {
    return this.figure.renderers.find((/** @type {Loose} */ mark) => mark.name === name)
  }

  clear() {
    for (const { name } of this.figure.renderers) if (name !== "zero") this.fill(name)
  }

  /** @param {(x: number, y: number) => void} listener */
  onClick(listener) {
    this.element.classList.add("clickable")
    this.element.onclick = (event) => {
      const point = clickedAt(this.view, event)
      if (point) listener(...point)
    }
  }
}
