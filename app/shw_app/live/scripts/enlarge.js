// A panel that fills the window, with type for the back of a room. A dialog lies above any notebook's layout.

/** @import { Control, Model } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import * as texts from "../../texts/page/controls.js"
import { selected } from "../../texts/page/statistic.js"
import { caseOf } from "./case.js"
import { contentOf } from "./content.js"
import { h, isNamed, write } from "./dom.js"
import { build } from "./forms/fields.js"
import { clamp } from "./numbers.js"
import { hideTip } from "./tooltip.js"

const PLAIN_SIZE = [800, 450] // of a window that gets the usual type
const OF_NO_ONE_SKY = ["curves", "response"]
const OF_NO_ONE_CASE = ["no-case", "panels"] // on tabs that have no controls for one

/**
 * The bar under an enlarged panel, with all that the panel hides and needs: the sky's name and credit, the
 * selected case, and its sliders.
 * @param {HTMLElement} root the pane
 * @param {Store} store
 * @param {Model} model
 */
function barBelow(root, store, model) {
  const [heading, source, sliders] = [h("div"), h("div", { class: "source" }), h("div", { class: "sliders" })]
  const [notice, about] = [h("div", { class: "warning" }), h("div", { class: "shw-case" })]
  const close = h("button", { autofocus: true, onclick: () => store.set({ enlarged: "" }) }, texts.CLOSE)
  /** @type {Control[]} */
  let controls = []
  let described = ""
  function update() {
    const ofSky = model.kind !== "text" && !isNamed(root, ...OF_NO_ONE_SKY)
    const ofCase = ofSky && (model.kind !== "figure" || contentOf(model).live) &&
      !isNamed(root, ...OF_NO_ONE_CASE)
    write(heading, ofSky && store.sky?.heading || "")
    const unsaid = [...heading.querySelectorAll("h2, .faint")].filter((line) =>
      !root.textContent.includes(line.textContent.trim())
    )
    write(source, unsaid.map((line) => line.outerHTML).join(""))
    const chosen = ofCase && caseOf(store)
    write(about, chosen ? selected(chosen) : "")
    write(notice, store.notice)
    const wanted = ofCase ? store.sliders : []
    if (described !== (described = JSON.stringify(wanted))) {
      controls = wanted.map((field) => build(store, field))
      sliders.replaceChildren(...controls.map((control) => control.element))
    }
    controls.forEach((control) => control.update?.())
  }
  return { element: h("div", { class: "bar-below" }, notice, source, about, close, sliders), update }
}

/**
 * Gives a panel its button. Returns the function that enlarges the panel for as long as the store names it.
 * @param {HTMLElement} panel
 * @param {HTMLElement} root the pane in it
 * @param {Store} store
 * @param {Model} model
 */
export function enlarger(panel, root, store, model) {
  const button = h("button", { class: "enlarge", "aria-label": texts.ENLARGE, "data-tip": texts.ENLARGE_TIP })
  const bar = barBelow(root, store, model)
  const dialog = h(
    "dialog",
    { class: "enlarged", "aria-label": texts.ENLARGED, "data-lm-suppress-shortcuts": true },
    bar.element,
  )
  const isOpen = () => store.enlargedPanel === panel

  function fit() {
    const room = Math.min(innerWidth / PLAIN_SIZE[0], innerHeight / PLAIN_SIZE[1])
    dialog.style.setProperty("--type", clamp(room, 1, 5).toFixed(2))
  }

  function open() {
    store.enlargedPanel = panel
    hideTip()
    panel.style.minHeight = `${panel.offsetHeight}px`
    dialog.prepend(root)
    panel.append(dialog)
    fit()
    addEventListener("resize", fit)
    dialog.showModal()
  }

  function shut() {
    store.enlargedPanel = null
    removeEventListener("resize", fit)
    dialog.close()
    panel.style.minHeight = ""
    panel.prepend(root)
    dialog.remove()
    button.focus()
    store.notify() // another panel may be waiting for its turn
  }

  button.onclick = () => {
    open()
    store.set({ enlarged: model.panel })
  }
  dialog.onclose = () => isOpen() && !dialog.open && store.set({ enlarged: "" })
  // A dialog that is hidden with its tab would leave the page deaf to every click.
  new ResizeObserver(() => isOpen() && !panel.offsetWidth && shut()).observe(panel)
  panel.append(button)
  return () => {
    const named = store.values.enlarged === model.panel
    if (named && !store.enlargedPanel && panel.offsetWidth) open()
    if (!isOpen()) return
    if (!named) return shut()
    if (dialog.open && !dialog.matches(":modal")) { // Panel has moved the pane, which takes a dialog off the top
      dialog.close()
      dialog.showModal()
    }
    bar.update()
  }
}
