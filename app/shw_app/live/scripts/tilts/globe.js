// The sky as a globe that a pointer, a finger or the keys turn. Python hears only where it comes to rest.

/** @import { Numbers, ScriptPane } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { skyKey } from "../../../texts/page/maps.js"
import * as texts from "../../../texts/page/tilts.js"
import { h, write } from "../dom.js"
import { explained } from "../forms/label.js"
import { nsideOf } from "../haar/pyramid.js"
import { turnedSky } from "../maps/turned.js"
import { cross, RADIANS, turnVector, vector } from "../maps/vectors.js"
import { clamp } from "../numbers.js"
import { asValues, rotationOf, rounded, then, tiltedCase } from "./rotation.js"
import { FRONT, RIGHT, Sphere, UP } from "./sphere.js"
import { placeIn } from "./standing.js"

const POLE = [0, 0, 1]
const [STEP, LARGE_STEP] = [1, 10] // degrees
const KEYS_AT_REST = 250 // milliseconds

/**
 * The rotation that moves the middle of the globe to the right and up, by so many degrees.
 * @type {(right: number, up: number) => Numbers}
 */
const push = (right, up) => cross(FRONT, RIGHT.map((part, at) => part * right + UP[at] * up))

/** @type {Record<string, Numbers>} */
const KEYS = {
  ArrowLeft: push(-1, 0),
  ArrowRight: push(1, 0),
  ArrowUp: push(0, 1),
  ArrowDown: push(0, -1),
  PageUp: POLE,
  PageDown: POLE.map((part) => -part),
}

/** @type {(store: Store, rotation: Numbers) => void} */
const move = (store, rotation) => store.set(asValues(rotation.map((part) => rounded(part, 2))), false)

/** @type {(sphere: Sphere, store: Store) => void} */
function listen(sphere, store) {
  const { element } = sphere
  /** @type {{pointer: number, x: number, y: number, rotation: Numbers} | null} */
  let grip = null
  let timer = 0
  element.onpointerdown = (event) => {
    if (grip || event.button || !sphere.holds(event)) return
    element.setPointerCapture(event.pointerId)
    grip = { pointer: event.pointerId, x: event.clientX, y: event.clientY, rotation: rotationOf(store) }
  }
  element.onpointermove = ({ pointerId, clientX: x, clientY: y }) => {
    if (grip?.pointer !== pointerId || (x === grip.x && y === grip.y)) return
    const [right, up] = [x - grip.x, grip.y - y].map((pixels) => pixels / sphere.radius / RADIANS)
    grip = { pointer: pointerId, x, y, rotation: then(grip.rotation, push(right, up)) }
    move(store, grip.rotation)
  }
  element.onlostpointercapture = () => {
    grip = null
    store.rest()
    store.notify()
  }
  // A finger on the globe turns it, and one beside it scrolls the page.
  element.addEventListener("touchstart", (event) => grip && event.preventDefault(), { passive: false })
  element.onkeydown = (event) => {
    if (!(event.key in KEYS || event.key === "Home") || event.altKey || event.ctrlKey || event.metaKey) return
    event.preventDefault()
    const step = KEYS[event.key]?.map((part) => part * (event.shiftKey ? LARGE_STEP : STEP))
    move(store, step ? then(rotationOf(store), step) : [0, 0, 0])
    clearTimeout(timer)
    timer = setTimeout(() => store.set({}), KEYS_AT_REST)
  }
}

/**
 * A button that goes `by` places along the sample. From outside it, Next goes to its start.
 * @type {(store: Store, label: string, by: number) => HTMLButtonElement}
 */
function stepper(store, label, by) {
  function onclick() {
    const [vectors, place] = [store.sample?.vectors, placeIn(store.sample, rotationOf(store))]
    const next = vectors?.at((place < 0 ? Math.min(by, 0) : place + by) % vectors.length)
    if (next) store.set(asValues(next))
  }
  return h("button", { ...explained(texts.STEP_TIP), onclick }, label)
}

/** @type {ScriptPane} */
export function globe(root, store) {
  const [head, key, sphere] = [h("div", { class: "head" }), h("span"), new Sphere(texts.GLOBE)]
  const upright = h("button", { onclick: () => store.set(asValues([0, 0, 0])) }, texts.UPRIGHT)
  const buttons = [stepper(store, texts.PREVIOUS, -1), upright, stepper(store, texts.NEXT, 1)]
  root.append(head, sphere.element, h("div", { class: "foot" }, key), h("div", { class: "row" }, ...buttons))
  listen(sphere, store)
  return () => {
    const chosen = tiltedCase(store)
    if (!chosen) {
      write(head, store.values.waiting)
      write(key, "")
      return sphere.show(null)
    }
    const { sky, can, angle, axis } = chosen
    const direction = turnVector(POLE, angle, vector(axis))
    write(head, texts.globeHead(sky.heading, Math.acos(clamp(direction[2], -1, 1)) / RADIANS))
    const masked = store.remembered("masked", [sky], () => sky.values.some(Number.isNaN))
    write(key, skyKey({ ...chosen, angle: 0, sky: { ...sky, marks: [] } }, masked))
    const mark = { direction, words: texts.NORTH }
    sphere.show(turnedSky(store, chosen), sky.range, can.cells ? nsideOf(chosen) : 1, mark)
  }
}
