// How a component joins the store of its Python object.

/** @import { Model } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import { STYLES } from "#shared"
import { h } from "./dom.js"
import { enlarger } from "./enlarge.js"
import { keepFocus } from "./focus.js"
import { inNotebook, muteEchoes } from "./internals.js"
import { outputOf } from "./output.js"
import { PANES } from "./panes.js"
import { storeNamed } from "./store.js"
import { watchForTips } from "./tooltip.js"
import { spotlight } from "./tour.js"

watchForTips()
keepFocus()

/**
 * @param {Model} model a link, or a pane
 * @param {HTMLElement} el
 */
export function join(model, el) {
  const output = inNotebook() ? outputOf(model) : null
  const store = output?.store ?? storeNamed(model.key)
  muteEchoes(model)
  if (model.kind) mount(model, el, store)
  else if (output) output.attach(model, el)
  else store.attach(model)
}

/**
 * A pane is drawn only while it takes up room on the page.
 * @param {Model} model
 * @param {HTMLElement} el
 * @param {Store} store
 */
function mount(model, el, store) {
  const root = h("div", { class: `pane ${model.kind}` })
  const panel = model.panel ? h("div", { class: "panel" }, root) : null
  const extras = panel ? [spotlight(panel, store), enlarger(panel, root, store, model)] : []
  el.replaceChildren(h("style", {}, STYLES), panel ?? root)
  el.className = ""
  el.style.height = "100%"
  /** @type {(() => void) | undefined} */
  let update
  let seen = false
  function draw() {
    if (!seen || !store.links.size) return
    update ??= PANES[model.kind](root, store, model)
    update()
    extras.forEach((extra) => extra())
  }
  const sight = new ResizeObserver(([{ contentRect }]) => {
    const before = seen
    seen = contentRect.width > 0
    if (seen !== before) requestAnimationFrame(draw)
  })
  sight.observe(el)
  store.listeners.add(draw)
  model.on("content", () => store.notify())
  model.on("remove", () => {
    store.listeners.delete(draw)
    sight.disconnect()
  })
}
