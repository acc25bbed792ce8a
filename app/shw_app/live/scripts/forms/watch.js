// Watches the box of Panel widgets that it is in. They need Python, so it says when none answers them.

/** @import { ScriptPane } from "../types.d.ts" */
import { UNANSWERED } from "../../../texts/page/controls.js"
import { h, hostOf } from "../dom.js"

/**
 * Bokeh gives a slider's handle no name, so a screen reader gets that of its title.
 * @param {Element} element
 */
function nameSliders({ shadowRoot }) {
  const title = shadowRoot?.querySelector(".bk-slider-title")?.firstChild?.textContent
  if (title) shadowRoot?.querySelector("[role=slider]")?.setAttribute("aria-label", title)
  for (const child of shadowRoot?.children ?? []) nameSliders(child)
}

/** @type {ScriptPane} */
export function watch(root, store) {
  const deaf = h("div", { class: "warning shw-deaf", role: "alert" }, UNANSWERED)
  const form = /** @type {HTMLElement} */ (hostOf(/** @type {Element} */ (hostOf(root))))
  root.append(deaf)
  for (const name of ["click", "input"]) form.addEventListener(name, () => store.act("ping"))
  new ResizeObserver(() => nameSliders(form)).observe(form)
  return () => {
    deaf.hidden = !store.deaf || store.lost
    form.inert = store.lost // a widget would show a value that Python never heard of
  }
}
