// A panel that fills the window, with type for the back of a room. A dialog lies above any notebook's layout.

/** @import { Control } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import * as texts from "../../texts/page/controls.js"
import { h, isNamed, write } from "./dom.js"
import { build } from "./forms/fields.js"
import { clamp } from "./numbers.js"
import { hideTip } from "./tooltip.js"

const PLAIN_SIZE = [800, 450] // of a window that gets the usual type
const OF_NO_ONE_SKY = ["curves", "response"]

/**
 * Gives a panel its button. Returns the function that brings the enlarged control up to date.
 * @param {HTMLElement} panel
 * @param {HTMLElement} root the pane in it
 * @param {Store} store
 */
export function enlarger(panel, root, store) {
  const about = { "aria-label": texts.ENLARGE, "data-tip": texts.ENLARGE_TIP }
  const button = h("button", { class: "enlarge", ...about, onclick: open })
  const [heading, source, sliders] = [h("div"), h("div", { class: "source" }), h("div", { class: "sliders" })]
  const close = h("button", { autofocus: true, onclick: () => dialog.close() }, texts.CLOSE)
  const dialog = h(
    "dialog",
    { class: "enlarged", "aria-label": texts.ENLARGED, "data-lm-suppress-shortcuts": true },
    h("div", { class: "bar-below" }, source, sliders, close),
  )
  /** @type {Control[]} */
  let controls = []
  let described = ""

  function fit() {
    const room = Math.min(innerWidth / PLAIN_SIZE[0], innerHeight / PLAIN_SIZE[1])
    dialog.style.setProperty("--type", clamp(room, 1, 5).toFixed(2))
  }

  function open() {
    hideTip()
    panel.style.minHeight = `${panel.offsetHeight}px`
    dialog.prepend(root)
    panel.append(dialog)
    fit()
    addEventListener("resize", fit)
    dialog.showModal()
    update()
  }

  dialog.onclose = () => {
    removeEventListener("resize", fit)
    panel.style.minHeight = ""
    panel.prepend(root)
    dialog.remove()
  }

  /** The enlarged panel names and credits its sky, and repeats the sliders that it hides. */
  function update() {
    if (!dialog.open) return
    const fixed = isNamed(panel, ...OF_NO_ONE_SKY) || root.matches(".text")
    write(heading, !fixed && store.sky?.heading || "")
    const unsaid = [...heading.querySelectorAll("h2, .faint")].filter((line) =>
      !root.textContent.includes(line.textContent.trim())
    )
    write(source, unsaid.map((line) => line.outerHTML).join(""))
    const wanted = fixed || isNamed(panel, "alarms", "ladder") ? [] : store.sliders
    if (described !== (described = JSON.stringify(wanted))) {
      controls = wanted.map((field) => build(store, field, { element: sliders, controls }))
      sliders.replaceChildren(...controls.map((control) => control.element))
    }
    controls.forEach((control) => control.update?.())
  }

  // A dialog that is hidden with its tab would leave the page deaf to every click.
  new ResizeObserver(() => panel.offsetWidth || dialog.close()).observe(panel)
  panel.append(button)
  return update
}
