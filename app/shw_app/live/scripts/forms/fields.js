// Controls, built from the descriptions that `fields.py` sends.

/** @import { Control, Field, Label } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { escaped } from "../../../texts/page/format.js"
import { caseOf } from "../case.js"
import { h, write } from "../dom.js"
import { angle } from "./angle.js"
import { code } from "./code.js"
import { explained, labelled } from "./label.js"
import { slider } from "./slider.js"

/** @typedef {(store: Store, field: Field) => Control} Builder */

/**
 * The place of the option that a value picks. A value that is not among them picks the one that the views show.
 * @type {(store: Store, field: Field, name: string) => number}
 */
function placeIn(store, field, name) {
  const [place, chosen] = [
    field.options.findIndex(({ value }) => value === store.values[name]),
    caseOf(store),
  ]
  const dimension = chosen?.test.dimensions.find(({ key }) => key === name)
  return place < 0 && chosen && dimension ? chosen.places[dimension.name] : place
}

/**
 * The values to set when a menu picks an option. Menus that go `together` have the same options, and only some
 * combinations of their places are `allowed`. The others then move as little as they can.
 * @type {(store: Store, field: Field, place: number) => Record<string, Label>}
 */
function picking(store, field, place) {
  /** @type {{together?: string[], allowed?: number[][]} & Field} */
  const { name, options, together, allowed } = field
  if (!together || !allowed) return { [name]: options[place].value }
  const now = together.map((other) => placeIn(store, field, other))
  /** @param {number[]} places */
  const distance = (places) => places.reduce((sum, to, at) => sum + Math.abs(to - now[at]), 0)
  const [best] = allowed.filter((places) => places[together.indexOf(name)] === place)
    .sort((one, other) => distance(one) - distance(other))
  return Object.fromEntries(together.map((other, at) => [other, options[best[at]].value]))
}

/** @type {Builder} */
function select(store, field) {
  const menu = h("select", {}, ...field.options.map(({ label }) => h("option", {}, label)))
  menu.onchange = () => store.set(picking(store, field, menu.selectedIndex))
  function update() {
    menu.selectedIndex = placeIn(store, field, field.name)
  }
  return { element: labelled(field, menu), update }
}

/** @type {Builder} */
function checkbox(store, field) {
  const input = h("input", { type: "checkbox" })
  input.onchange = () => store.set({ [field.name]: input.checked })
  const element = labelled({ ...field, classes: "check" }, input)
  return { element, update: () => input.checked = store.values[field.name] }
}

/**
 * Buttons of which one is pressed.
 * @type {Builder}
 */
function choice(store, field) {
  const buttons = field.options.map(({ label, value, tip, picture = "" }) => {
    const button = h("button", { ...explained(tip), onclick: () => store.set({ [field.name]: value }) })
    write(button, picture + escaped(label))
    return button
  })
  const title = h("span", { class: "label term", tabindex: 0, "data-tip": field.tip }, field.label)
  const group = { class: `choice of-${buttons.length}`, role: "group", "aria-label": field.label }
  function update() {
    field.options.forEach(({ value }, at) => {
      buttons[at].setAttribute("aria-pressed", String(value === store.values[field.name]))
    })
  }
  return { element: h("div", { class: "field" }, title, h("div", group, ...buttons)), update }
}

/**
 * A button that `sets` values in the page, or asks Python for an `action`.
 * @type {Builder}
 */
function button(store, field) {
  function onclick() {
    if (field.sets) store.set(field.sets)
    else store.act(field.action)
  }
  const looks = { class: field.primary ? "primary" : null, disabled: field.disabled }
  return { element: h("button", { ...looks, ...explained(field.tip), onclick }, field.label) }
}

/** @type {Builder} */
function html(_store, field) {
  const element = h("div", { class: field.classes })
  write(element, field.html)
  return { element }
}

/** @type {Record<string, Builder>} */
const KINDS = { angle, button, checkbox, choice, code, html, select, slider }

/** @type {Builder} */
export function build(store, field) {
  return KINDS[field.kind](store, field)
}
