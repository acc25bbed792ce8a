// A grid of figures that Python drew.

/** @import { Model } from "../types.d.ts" */
import { h, typeScale } from "../dom.js"
import { Plot } from "./plot.js"

/** @type {(left: unknown[], right: unknown[]) => boolean} */
export const same = (left, right) =>
  left.length === right.length && left.every((entry, at) => entry === right[at])

export class Frame {
  element = h("div", { class: "figures" })
  /** @type {Plot[]} */
  plots = []
  /** @type {string[]} */
  #opened = []

  /** @param {Model} model */
  constructor(model) {
    model.on("remove", () => this.plots.forEach((plot) => plot.close()))
    new ResizeObserver(() => this.#enlarge()).observe(this.element)
  }

  /** Several figures share the room, and so get less of the larger type. */
  #enlarge() {
    const type = typeScale(this.element) ** (this.plots.length > 2 ? 0.7 : 1)
    this.plots.forEach((plot) => plot.enlarge(type))
  }

  /**
   * Resolves to whether new figures are now open.
   * @param {string[]} figures each a document, or else what to change in a copy of the one that it is `like`
   * @param {number} columns
   * @param {RegExp} [moving]
   */
  async show(figures, columns, moving) {
    const rows = Math.ceil(figures.length / columns) || 1
    this.element.style.setProperty("--columns", String(columns || 1))
    this.element.style.setProperty("--rows", String(rows))
    if (same(figures, this.#opened)) return false
    this.#opened = figures
    this.plots.forEach((plot) => plot.close())
    this.plots = []
    const places = figures.map(() => h("div", { class: "figure" }))
    this.element.replaceChildren(...places)
    if (rows > 3) this.element.tabIndex = 0 // it may scroll
    const fresh = await Promise.all(figures.map((json, at) => {
      const changes = json.startsWith('{"marks"') && JSON.parse(json)
      const plot = new Plot(changes ? figures[changes.like] : json, places[at])
      if (changes) plot.become(changes)
      return plot.show(moving)
    }))
    if (this.#opened !== figures) {
      fresh.forEach((plot) => plot.close())
      return false
    }
    this.plots = fresh
    this.#enlarge()
    Object.assign(this.element, { plots: fresh }) // for the tests and the benchmark
    return true
  }
}
