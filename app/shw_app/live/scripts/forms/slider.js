// A slider over the labels of a dimension. Python hears of it only when it comes to rest.

/** @import { Control, Field } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { h } from "../dom.js"
import { nearest } from "../numbers.js"

/**
 * @param {Store} store
 * @param {Field} field its options are numbers
 * @returns {Control}
 */
export function slider(store, { name, label, tip, options }) {
  const output = h("b", { "aria-hidden": "true" })
  const about = { "aria-label": label, "aria-description": tip }
  const input = h("input", { type: "range", min: 0, max: options.length - 1, ...about })
  input.oninput = () => store.set({ [name]: options[input.valueAsNumber].value }, false)
  input.onchange = input.onpointerup = () => store.rest()
  const caption = h("span", {}, `${label}: `, output)
  return {
    element: h(
      "div",
      { class: "field turning" },
      h("label", { class: "shw-slider", "data-tip": tip }, caption, input),
    ),
    update() {
      const place = nearest(options.map(({ value }) => Number(value)), store.values[name])
      input.value = String(place)
      input.setAttribute("aria-valuetext", output.textContent = options[place].label)
    },
  }
}
