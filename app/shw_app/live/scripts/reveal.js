// Bringing into view what has appeared out of it, as on a phone most things do.

import { descendants } from "./dom.js"

const ROOM = "8px 0 64px" // for the slider that is docked at the foot of a narrow window
const PATIENCE = 2000 // milliseconds for Panel to draw a component

/**
 * Scroll no further than is needed. Of something taller than the window, the top is shown.
 * @param {HTMLElement} element
 */
export function reveal(element) {
  element.style.scrollMargin = ROOM
  element.scrollIntoView({ block: element.offsetHeight > innerHeight - 72 ? "start" : "nearest" })
}

/**
 * Reveal the component with the CSS class shw-NAME, unless it is on a closed tab.
 * @param {string} name
 */
export function revealNamed(name, until = performance.now() + PATIENCE) {
  setTimeout(() => {
    const named = descendants(document.body).filter((element) => element.classList.contains(`shw-${name}`))
    const shown = named.find((element) => element.offsetHeight > 1)
    if (shown) reveal(shown)
    else if (performance.now() < until) revealNamed(name, until)
  }, 100)
}
