// One output of a notebook. It is saved with its State as that was when the cell ran, and shows that until it
// hears from Python. So outputs of one moment share a store, and all that Python reaches share another.

/** @import { Loose, Model } from "./types.d.ts" */
import { ofOneMoment, UNFINISHED } from "../../texts/page/controls.js"
import { h, hostOf } from "./dom.js"
import { Store, storeNamed } from "./store.js"

const MILLISECONDS = 1000 // for Python to answer, before an output says that it shows the past
const LOOK = "margin: 0 0 4px; font: italic 13px sans-serif; opacity: 0.75"

/** @type {WeakMap<object, Map<string, Output>>} By the output's Bokeh document, and then by the State's key. */
const outputs = new WeakMap()
/** @type {Set<Output>} */
const shown = new Set()

/** @param {Model} model a link, or a pane */
export function outputOf(model) {
  const byKey = outputs.get(model.document) ?? new Map()
  outputs.set(model.document, byKey)
  if (!byKey.has(model.key)) byKey.set(model.key, new Output(model.key))
  return /** @type {Output} */ (byKey.get(model.key))
}

class Output {
  /** @type {Set<() => void>} */
  listeners = new Set()
  #key
  #current = new Store()
  /** @type {Map<Model, HTMLElement>} */
  #links = new Map()
  #note = h("p", { class: "shw-moment", role: "note", style: LOOK })
  #waited = false

  /** What the panes hold: it stands for whichever store the output has at the time. */
  store = new Proxy(this.#current, {
    get: (_, name) => {
      const value = name === "listeners" ? this.listeners : Reflect.get(this.#current, name)
      return typeof value === "function" ? value.bind(this.#current) : value
    },
    set: (_, name, value) => Reflect.set(this.#current, name, value),
  })

  /** @param {string} key */
  constructor(key) {
    this.#key = key
  }

  /**
   * @param {Model} link
   * @param {HTMLElement} element
   */
  attach(link, element) {
    /** @type {{edition: number, values: Loose}} */
    const { edition, values } = JSON.parse(link.values)
    if (!this.#links.size) this.#moveTo(storeNamed(JSON.stringify([this.#key, edition, values])))
    this.#links.set(link, element)
    shown.add(this)
    link.on("values", () => this.#moveTo(storeNamed(this.#key)))
    link.on("remove", () => this.#leave(link))
    this.#current.attach(link)
    this.#current.act("hello", edition) // Python may have moved on since this output was made
    setTimeout(() => {
      this.#waited = true
      Output.#explainAll()
    }, MILLISECONDS)
  }

  #draw = () => [...this.listeners].forEach((listener) => listener())

  /** @param {Store} store */
  #moveTo(store) {
    const left = this.#current
    if (store === left) return
    left.listeners.delete(this.#draw)
    left.pause()
    store.listeners.add(this.#draw)
    if (!store.sliders.length) store.sliders = left.sliders
    store.enlargedPanel ??= left.enlargedPanel
    this.#current = store
    for (const link of this.#links.keys()) {
      left.links.delete(link)
      store.attach(link)
    }
    Output.#explainAll()
  }

  /** @param {Model} link */
  #leave(link) {
    this.#links.delete(link)
    if (this.#links.size) return
    this.#current.listeners.delete(this.#draw)
    shown.delete(this)
    Output.#explainAll()
  }

  static #explainAll() {
    for (const output of shown) output.#explain()
  }

  /** An output that shows the past says so, if that could mislead. */
  #explain() {
    const store = this.#current
    const others = [...shown].some((other) => other.#key === this.#key && other.#current !== store)
    const said = [others && ofOneMoment(store.values.skyLabel), store.values.unfinished && UNFINISHED]
    this.#note.textContent = said.filter(Boolean).join(" ")
    if (!this.#waited || store === storeNamed(this.#key) || !this.#note.textContent) {
      return this.#note.remove()
    }
    /** @type {Element | undefined} */
    let top = [...this.#links.values()][0]
    while (top && hostOf(top)) top = hostOf(top)
    top?.before(this.#note)
  }
}
