// A control that goes away, or is disabled, while it has the keyboard's focus hands that to its neighbour.

import { descendants } from "./dom.js"

const MILLISECONDS = 100 // no event tells of either, so the focus is looked at this often

/** @param {Element} element */
const takesFocus = (element) =>
  element instanceof HTMLElement && element.tabIndex >= 0 && !element.matches(":disabled") &&
  element.checkVisibility({ visibilityProperty: true })

function focusedNow() {
  let element = document.activeElement
  while (element?.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
  return element === document.body ? null : element
}

/**
 * Where an element is among Panel's components: each of its ancestors, with the place of the child it is in.
 * @param {Element} element
 * @returns {[Element, number][]}
 */
function trail(element) {
  const parent = element.parentNode
  if (!parent || element.getRootNode() === document) return []
  const outer = /** @type {Element} */ (parent instanceof ShadowRoot ? parent.host : parent)
  return [[outer, [...parent.children].indexOf(element)], ...trail(outer)]
}

/**
 * The control that now stands at a place or next after it, or else the one before, in the smallest part of the
 * page that has any.
 * @param {[Element, number][]} place
 */
function heirTo(place) {
  for (const [outer, at] of place) {
    const byChild = [...(outer.shadowRoot ?? outer).children].map((child) => [child, ...descendants(child)])
    const [before, after] = [byChild.slice(0, at).flat(), byChild.slice(at).flat()]
    const heir = after.find(takesFocus) ?? before.findLast(takesFocus)
    if (heir instanceof HTMLElement) return heir
  }
}

/** It acts only while the keyboard is in use, so that a tap never opens a phone's keyboard. */
export function keepFocus() {
  /** @type {{element: Element, place: [Element, number][]} | null} */
  let held = null
  let timer = 0
  function look() {
    const now = focusedNow()
    if (held && !takesFocus(held.element) && (!now || now === held.element)) heirTo(held.place)?.focus()
    const element = focusedNow()
    held = element && takesFocus(element) ? { element, place: trail(element) } : null
  }
  addEventListener("keydown", () => {
    look()
    timer ||= setInterval(look, MILLISECONDS)
  }, true)
  addEventListener("pointerdown", () => {
    clearInterval(timer)
    timer = 0
    held = null
  }, true)
}
