// A column of controls. Its content has `fields`, and says whether it `asks` things of Python, and whether it
// `selects` the case.

/** @import { Control, Field, Form, ScriptPane } from "../types.d.ts" */
import { UNANSWERED } from "../../../texts/page/controls.js"
import { contentOf } from "../content.js"
import { h } from "../dom.js"
import { build } from "./fields.js"

/** @type {ScriptPane} */
export function form(root, store, model) {
  /** @type {Form} */
  const column = { element: h("div", { class: "controls" }), controls: [] }
  const deaf = h("div", { class: "warning shw-deaf", role: "alert" }, UNANSWERED)
  /** @type {Map<string, Control>} */
  let kept = new Map()
  /** @type {Field[]} */
  let described = []
  root.append(column.element, deaf)

  /** A field whose description is unchanged stays where it is, with its focus and what was typed. */
  function arrange() {
    kept = new Map(described.map((field) => {
      const description = JSON.stringify(field)
      return [description, kept.get(description) ?? build(store, field, column)]
    }))
    column.controls = [...kept.values()]
    /** @type {Element[]} */
    const elements = column.controls.map((control) => control.element)
    const { children } = column.element
    for (const old of [...children]) if (!elements.includes(old)) old.remove()
    elements.forEach((element, at) => {
      if (children[at] !== element) column.element.insertBefore(element, children[at] ?? null)
    })
  }

  return () => {
    const { fields, asks, selects } = contentOf(model)
    if (fields !== described) {
      described = fields
      arrange()
      if (selects) {
        store.sliders = described.filter(({ kind }) => kind === "angle" || kind === "slider")
        store.notify()
      }
    }
    column.controls.forEach((control) => control.update?.())
    deaf.hidden = !(store.deaf && !store.lost && asks)
  }
}
