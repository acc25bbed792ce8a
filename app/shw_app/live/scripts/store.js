// A store holds what the views of one Python object show. The selection belongs to the page: the views follow
// it at once, and Python hears only where it came to rest. Every other change waits for Python's answer.

/** @import { Field, Loose, Model, Sky, Step, Test, Tilted } from "./types.d.ts" */
import { LABELS, ROTATION, SELECTION, WITHIN } from "#shared"
import { unpack } from "./content.js"
import { h } from "./dom.js"
import { onConnection, tell } from "./internals.js"
import { revealNamed } from "./reveal.js"

const LOCAL = new Set([
  ...SELECTION,
  ...ROTATION,
  ...Object.values(WITHIN),
  "drivers",
  "enlarged",
  "do:hello",
  "do:saved",
])
/** @param {string} name */
const needsAnswer = (name) => !LOCAL.has(name) && !name.startsWith(LABELS)
/** The angle has a new master, or Python is asked to act on the one that is shown. @param {string} name */
const stopsPlay = (name) => name === "angle" || (name.startsWith("do:") && needsAnswer(name))
const OF_THE_CASE = ["sky", "family", ...SELECTION]
const PATIENCE = 10_000 // milliseconds after which nobody is taken to be listening

/** @type {Map<string, Store>} */
const stores = new Map()

/**
 * A store is kept for as long as something on the page uses it.
 * @param {string} name
 */
export function storeNamed(name) {
  for (const [other, { links, listeners }] of stores) if (!links.size && !listeners.size) stores.delete(other)
  if (!stores.has(name)) stores.set(name, new Store())
  return /** @type {Store} */ (stores.get(name))
}

export class Store {
  /** @type {Record<string, Loose>} */
  values = {}
  /** @type {Sky | null} */
  sky = null
  /** @type {Test | null} */
  test = null
  /** @type {Tilted | null} The test over a sample of orientations. */
  sample = null
  /** @type {Tilted | null} The test at the globe's orientation, if that is not among them. */
  tilt = null
  /** @type {Set<() => void>} */
  listeners = new Set()
  /** @type {Set<Model>} */
  links = new Set()
  /** Python has left a change unanswered. */
  deaf = false
  /** The connection to the server has gone. */
  lost = false
  /** @type {Step | null} The step of the tour, while it holds. */
  lit = null
  /** @type {Field[]} The sliders of the selection, among the controls that are shown. */
  sliders = []
  /** The dashboard's notice, as HTML. */
  notice = ""
  /** The timer of Play, or 0. See `play.js`. */
  player = 0
  /** @type {Set<Element>} Play ends by itself when none of these is left in sight. */
  pauseButtons = new Set()
  /** @type {HTMLElement | null} A notebook may have several panels of one name, and one is enlarged. */
  enlargedPanel = null

  #client = Math.random().toString(36).slice(2)
  #count = 0
  #answered = 0
  #timer = 0
  #queued = false
  /** @type {Record<string, Loose>} The values as Python last gave them. */
  #confirmed = {}
  /** @type {Map<string, [number, Loose]>} Each change that is under way, with its number. */
  #unanswered = new Map()
  /** @type {Set<string>} */
  #moving = new Set()
  /** @type {Record<string, {text: string, content: Loose}>} */
  #payloads = {}
  /** @type {Map<string, {inputs: unknown[], value: Loose}>} */
  #memory = new Map()

  notify() {
    if (this.#queued) return
    this.#queued = true
    queueMicrotask(() => {
      this.#queued = false
      for (const listener of [...this.listeners]) listener()
    })
  }

  /**
   * @param {Record<string, Loose>} changes
   * @param {boolean} rest false during a drag, when Python is not told yet
   */
  set(changes, rest = true) {
    for (const [name, value] of Object.entries({ ...this.#outdatedBy(changes), ...changes })) {
      this.values[name] = value
      this.#moving.delete(name) // so that it comes last
      this.#moving.add(name)
    }
    if (rest && Object.keys(changes).some(stopsPlay)) this.pause()
    if (rest) this.rest()
    this.notify()
  }

  /** Tell Python of all that has moved, in the order in which it did. */
  rest() {
    if (!this.#moving.size) return
    for (const name of this.#moving) this.#unanswered.set(name, [++this.#count, this.values[name]])
    this.#moving.clear()
    this.#send()
  }

  pause() {
    clearInterval(this.player)
    this.player = 0
    this.notify()
  }

  /**
   * What belonged to the values that some changes replace: a cell to its scale, and the drivers to their case.
   * @param {Record<string, Loose>} changes
   */
  #outdatedBy(changes) {
    /** @param {string} name */
    const changed = (name) => name in changes && changes[name] !== this.values[name]
    const dropped = Object.keys(WITHIN).filter(changed).map((outer) => [WITHIN[outer], null])
    const searched = this.values.drivers && (OF_THE_CASE.some(changed) || changes.cell === null)
    return Object.fromEntries(searched ? [...dropped, ["drivers", false]] : dropped)
  }

  /**
   * Ask Python to run one of its actions.
   * @param {string} name
   * @param {unknown} argument
   */
  act(name, argument = null) {
    this.set({ [`do:${name}`]: argument })
  }

  /**
   * Whether Python has yet to answer a change.
   * @param {string} name
   */
  awaits(name) {
    return this.#unanswered.has(name)
  }

  /**
   * Whether a value is being dragged, so that Python has not been told of it.
   * @param {string} name
   */
  isMoving(name) {
    return this.#moving.has(name)
  }

  /**
   * Work something out once for each set of inputs.
   * @template Value
   * @param {string} name
   * @param {unknown[]} inputs
   * @param {() => Value} work
   * @returns {Value}
   */
  remembered(name, inputs, work) {
    let last = this.#memory.get(name)
    if (!last?.inputs.every((input, at) => input === inputs[at])) {
      this.#memory.set(name, last = { inputs, value: work() })
    }
    return last.value
  }

  /** @param {Model} link */
  attach(link) {
    this.links.add(link)
    link.on(["values", "sky", "test", "sample", "tilt"], () => this.links.has(link) && this.#receive(link))
    link.on("file", () => link === this.#newestLink && this.#save(link.file))
    link.on("revealed", () => link === this.#newestLink && revealNamed(JSON.parse(link.revealed).name))
    link.on("remove", () => this.links.delete(link))
    onConnection(link, (connected) => {
      this.lost = !connected
      if (connected) this.deaf = false
      this.#send()
      this.notify()
    })
    this.#receive(link)
  }

  get #newestLink() {
    return [...this.links].at(-1)
  }

  get #awaited() {
    return [...this.#unanswered.keys()].filter(needsAnswer)
  }

  #send() {
    if (this.lost) return this.#giveUp()
    const link = this.#newestLink
    const changes = Object.fromEntries(this.#unanswered)
    if (link) tell(link, "sent", JSON.stringify({ client: this.#client, changes }))
    if (this.#awaited.length) this.#timer ||= setTimeout(() => this.#giveUp(), PATIENCE)
  }

  #stopWaiting() {
    clearTimeout(this.#timer)
    this.#timer = 0
  }

  /** The controls go back to what the views show, and say why. */
  #giveUp() {
    this.#stopWaiting()
    for (const name of this.#awaited) {
      this.#unanswered.delete(name)
      this.values[name] = this.#confirmed[name]
      this.deaf = true
    }
    this.notify()
  }

  /** @param {Model} link */
  #receive(link) {
    const { values, heard } = JSON.parse(link.values)
    const answered = heard[this.#client] ?? 0
    for (const [name, [number]] of this.#unanswered) if (number <= answered) this.#unanswered.delete(name)
    if (answered > this.#answered) {
      this.#stopWaiting()
      this.deaf = false
    } else if (this.player && values.angle !== this.#confirmed.angle) { // Python has set an angle of its own
      this.pause()
      this.#moving.delete("angle")
    }
    this.#answered = answered
    this.#confirmed = values
    for (const [name, value] of Object.entries(values)) {
      if (!this.#unanswered.has(name) && !this.#moving.has(name)) this.values[name] = value
    }
    // The two arrive one after the other, and must be of one scene.
    const [sky, test] = ["sky", "test"].map((name) => this.#payload(name, link[name]))
    if (!sky || !test) this.sky = this.test = null
    else if (sky.scene === test.scene) [this.sky, this.test] = [sky, test]
    for (const name of /** @type {const} */ (["sample", "tilt"])) {
      const tilted = this.#payload(name, link[name])
      this[name] = tilted && tilted.scene === this.sky?.scene ? tilted : null
    }
    this.notify()
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  #payload(name, text) {
    if (text !== this.#payloads[name]?.text) this.#payloads[name] = { text, content: unpack(text) }
    return this.#payloads[name].content
  }

  /** @param {string} text a file that Python sent, if any */
  #save(text) {
    if (!text) return
    const { token, name, content } = unpack(text)
    const url = URL.createObjectURL(new Blob([content]))
    h("a", { href: url, download: name }).click()
    setTimeout(() => URL.revokeObjectURL(url), 60_000)
    this.act("saved", token)
  }
}
