// The tour's bar, and the light on the panels that a step is about.

/** @import { Step } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import { START_TOUR, TOUR } from "../../texts/page/controls.js"
import { focused, h, hostOf, isNamed, write } from "./dom.js"

/** @param {Store} store */
export function tourBar(store) {
  const element = h("div", { class: "tour shw-tour", role: "region", "aria-label": TOUR })
  const start = h("button", { class: "start", onclick: () => store.act("tour", 1) }, START_TOUR)
  let number = store.values.tour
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
    const link = element.querySelector("a:focus")
    const started = focused(start) && step && !number
    number = step?.number ?? 0
    element.hidden = !step
    write(element, step ? holds && step.html || step.left : "")
    if (started || (link && !link.isConnected)) { // so that Enter can go on from step to step, and out
      const links = [...element.querySelectorAll("a")]
      const same = links.find(({ textContent }) => textContent === link?.textContent)
      const next = links.find(({ dataset }) => Number(dataset.step) === number + 1)
      const heir = same ?? next ?? links.at(-1) ?? start
      heir.focus({ preventScroll: heir !== start })
    }
    element.classList.toggle("over-slider", store.sliders.length > 0)
    const lit = step && holds ? step : null
    if (lit?.number === store.lit?.number) return
    store.lit = lit
    store.notify()
  }
  return { element, start, update }
}

/** @type {Set<HTMLElement>} The panels of the step, until they have been brought into view. */
const awaited = new Set()

/** On a narrow page the tour's bar covers the foot of the window, so there they go to its top. */
function bringIntoView() {
  const lowestFirst = [...awaited].sort((one, other) =>
    other.getBoundingClientRect().top - one.getBoundingClientRect().top
  )
  for (const panel of lowestFirst) panel.scrollIntoView({ block: innerWidth < 900 ? "start" : "nearest" })
  awaited.clear()
}

/**
 * Returns the function that lights or dims a panel. Those of a step come into view together, and again once
 * their sky is there.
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
    const needed = isLit || (lit !== null && isNamed(panel, ...lit.beside))
    panel.classList.toggle("lit", isLit)
    panel.classList.toggle("dim", lit !== null && !needed && !panel.querySelector(".verdict"))
    hostOf(panel)?.toggleAttribute("data-paired", needed && Boolean(lit?.beside.length))
    if (!needed) return
    awaited.add(panel)
    requestAnimationFrame(bringIntoView)
  }
}
