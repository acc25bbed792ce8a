// A column of controls. Its content has `fields`, and says whether it `asks` things of Python, and whether it
// `selects` the case.

/** @import { Control, Field, ScriptPane } from "../types.d.ts" */
import { UNANSWERED } from "../../../texts/page/controls.js"
import { contentOf } from "../content.js"
import { h } from "../dom.js"
import { build } from "./fields.js"

/** @type {ScriptPane} */
export function form(root, store, model) {
  const column = h("div", { class: "controls" })
  const deaf = h("div", { class: "warning shw-deaf", role: "alert" }, UNANSWERED)
  /** @type {Map<string, Control>} */
  let kept = new Map()
  /** @type {Field[]} */
  let described = []
  root.append(column, deaf)

  /** A field whose description is unchanged stays where it is, with its focus and what was typed. */
  function arrange() {
    kept = new Map(described.map((field) => {
      const description = JSON.stringify(field)
      return [description, kept.get(description) ?? build(store, field)]
    }))
    /** @type {Element[]} */
    const elements = [...kept.values()].map((control) => control.element)
    const { children } = column
    for (const old of [...children]) if (!elements.includes(old)) old.remove()
    elements.forEach((element, at) => {
      if (children[at] !== element) column.insertBefore(element, children[at] ?? null)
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
    kept.forEach((control) => control.update?.())
    deaf.hidden = !(store.deaf && !store.lost && asks)
  }
}
