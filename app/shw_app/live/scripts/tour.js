// The tour's bar, and the light on the panel that a step is about.

/** @import { Step } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import { TOUR } from "../../texts/page/controls.js"
import { h, isNamed, write } from "./dom.js"

/** @param {Store} store */
export function tourBar(store) {
  const element = h("div", { class: "tour shw-tour", role: "region", "aria-label": TOUR })
  element.onclick = (event) => {
    const step = event.target instanceof Element && event.target.closest("a")?.dataset.step
    if (!step || event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    store.act("tour", Number(step))
  }
  /** @param {Step | null} step */
  function update(step) {
    const pinned = Object.entries(step?.pinned ?? {})
    const holds = step?.html && pinned.every(([name, value]) => store.values[name] === value)
    const focused = element.querySelector("a:focus")?.textContent
    element.hidden = !step
    write(element, step ? holds && step.html || step.left : "")
    if (focused) { // so that Enter can go on from step to step
      const links = [...element.querySelectorAll("a")]
      const same = links.find((link) => link.textContent === focused) ?? links.at(-1)
      same?.focus({ preventScroll: true })
    }
    element.classList.toggle("over-slider", store.sliders.length > 0)
    const lit = step && holds ? step : null
    if (lit?.number === store.lit?.number) return
    store.lit = lit
    store.notify()
  }
  return { element, update }
}

/**
 * Returns the function that lights or dims a panel. A lit one comes into view, again once its sky is there.
 * @param {HTMLElement} panel
 * @param {Store} store
 */
export function spotlight(panel, store) {
  /** @type {unknown[]} */
  let shown = []
  return () => {
    const { lit, sky } = store
    if (shown[0] === lit && shown[1] === sky) return
    shown = [lit, sky]
    const isLit = lit !== null && isNamed(panel, lit.panel)
    panel.classList.toggle("lit", isLit)
    panel.classList.toggle("dim", lit !== null && !isLit && !panel.querySelector(".verdict"))
    // On a narrow page, the tour's isLit bar covers the foot of the window.
    const block = innerWidth < 900 ? "start" : "nearest"
    if (isLit) requestAnimationFrame(() => panel.scrollIntoView({ block }))
  }
}
