// Controls, built from the descriptions that `fields.py` sends.

/** @import { Control, Field, Form } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { escaped } from "../../../texts/page/format.js"
import { focused, h, write } from "../dom.js"
import { angle } from "./angle.js"
import { code } from "./code.js"
import { explained, labelled } from "./label.js"
import { number } from "./number.js"
import { slider } from "./slider.js"

/** @typedef {(store: Store, field: Field, form: Form) => Control} Builder */

/** @type {Builder} */
function text(store, field) {
  const input = h("input", { type: "text", maxlength: 200, placeholder: field.placeholder })
  input.onchange = () => store.set({ [field.name]: input.value })
  function update() {
    if (!focused(input)) input.value = store.values[field.name]
  }
  return { element: labelled(field, input), update }
}

/** @type {Builder} */
function select(store, field) {
  const menu = h("select", {}, ...field.options.map(({ label }) => h("option", {}, label)))
  menu.onchange = () => store.set({ [field.name]: field.options[menu.selectedIndex].value })
  function update() {
    menu.selectedIndex = field.options.findIndex(({ value }) => value === store.values[field.name])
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
function button(store, field, form) {
  function onclick() {
    const refused = field.submits && form.element.querySelector("[aria-invalid=true]")
    if (refused instanceof HTMLElement) {
      refused.closest("details")?.setAttribute("open", "")
      return refused.focus()
    }
    if (field.resets) form.controls.forEach((control) => control.reset?.())
    if (field.sets) store.set(field.sets)
    else store.act(field.action, field.argument)
  }
  const looks = { class: field.primary ? "primary" : null, disabled: field.disabled }
  return { element: h("button", { ...looks, ...explained(field.tip), onclick }, field.label) }
}

/**
 * A slider whose every move Python answers.
 * @type {Builder}
 */
function range(store, field) {
  const input = h("input", { type: "range", min: field.low, max: field.high, step: field.step })
  const output = h("span", { class: "value" })
  input.oninput = () => store.set({ [field.name]: input.valueAsNumber })
  const update = () => output.textContent = input.value = store.values[field.name]
  return { element: labelled(field, input, output), update }
}

/** @type {Builder} */
function html(_store, field) {
  const element = h("div", { class: field.classes, role: field.status && "status" })
  write(element, field.html)
  return { element }
}

/**
 * Fields side by side, or with a `summary` folded away.
 * @type {Builder}
 */
function group(store, field, form) {
  const parts = /** @type {Field[]} */ (field.fields).map((inner) => build(store, inner, form))
  const row = h("div", { class: field.classes ?? "row" }, ...parts.map((part) => part.element))
  return {
    element: field.summary ? h("details", {}, h("summary", {}, field.summary), row) : row,
    update: () => parts.forEach((part) => part.update?.()),
    reset: () => parts.forEach((part) => part.reset?.()),
  }
}

/** @type {Record<string, Builder>} */
const KINDS = { angle, button, checkbox, choice, code, group, html, number, range, select, slider, text }

/** @type {Builder} */
export function build(store, field, form) {
  return KINDS[field.kind](store, field, form)
}
