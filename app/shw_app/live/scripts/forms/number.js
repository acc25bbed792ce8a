// A number to type. A value out of range is refused beside its field, and never replaced by another.

/** @import { Control, Field } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { refusal } from "../../../texts/page/controls.js"
import { focused, h } from "../dom.js"
import { clamp } from "../numbers.js"
import { labelled } from "./label.js"

/** @type {Record<string, number>} */
const ARROWS = { ArrowUp: 1, ArrowDown: -1 }

/**
 * @param {Store} store
 * @param {Pick<Field, "name" | "label" | "tip"> & Partial<Field>} field its `high` is read at each use
 * @returns {Required<Control>}
 */
export function number(store, field) {
  const inputmode = field.low < 0 ? null : "decimal"
  const input = h("input", { type: "text", inputmode, autocomplete: "off" })
  const error = h("div", { class: "refusal", role: "alert" })
  const shown = () => String(store.values[field.name] ?? "")
  /** @type {string | undefined} */
  let last
  let dirty = false

  /** @param {boolean} refused */
  function refuse(refused) {
    input.setAttribute("aria-invalid", String(refused))
    error.textContent = refused ? refusal(field.low, field.high, field.whole, shown()) : ""
  }

  function take() {
    const text = input.value.trim().replace("−", "-")
    const value = text ? Number(text) : null
    const fine = value === null
      ? field.optional
      : value >= field.low && value <= field.high && (!field.whole || Number.isInteger(value))
    dirty = false
    refuse(!fine)
    if (fine) store.set({ [field.name]: value })
  }

  input.oninput = () => dirty = true
  input.onchange = () => dirty && take()
  input.onkeydown = (event) => {
    if (event.key === "Enter" && dirty) take() // JupyterLab cancels the change that Enter would make
    if (!(event.key in ARROWS)) return
    event.preventDefault()
    const moved = (Number(input.value) || 0) + ARROWS[event.key]
    input.value = String(clamp(Number(moved.toPrecision(12)), field.low, field.high))
    take()
  }
  return {
    element: labelled(field, input, error),
    update() {
      if (shown() === last || (dirty && focused(input))) return
      input.value = last = shown()
      refuse(false)
    },
  }
}
