// The one tooltip that every control, term and map shares.

import { THEME } from "#shared"
import { h } from "./dom.js"

// In milliseconds.
const DELAY = 400 // of hovering, or of holding a finger down
const FOCUS_DELAY = 100
const READING = { least: 2000, letter: 50 }

const CONTROLS = "a, button, input, label, select, summary, textarea"

const tip = h("div", { role: "tooltip", class: "shw-tooltip", popover: "manual" }) // so above a dialog
Object.assign(tip.style, {
  position: "fixed",
  inset: "auto",
  margin: 0,
  border: 0,
  maxWidth: "min(290px, 90vw)",
  padding: "6px 9px",
  borderRadius: "5px",
  background: THEME.INK,
  color: "white",
  font: "13px/1.35 system-ui, sans-serif",
  pointerEvents: "none",
  whiteSpace: "pre-line",
})
let timer = 0
let touched = false

export function hideTip() {
  clearTimeout(timer)
  if (tip.matches(":popover-open")) tip.hidePopover()
}

/**
 * Show the tooltip beside a box on the page, and inside the window.
 * @param {string} text
 * @param {{left: number, top: number, bottom: number}} box
 */
export function showTip(text, box) {
  if (!tip.isConnected) document.body.append(tip)
  tip.textContent = text
  if (!tip.matches(":popover-open")) tip.showPopover()
  tip.style.left = "0"
  const { width, height } = tip.getBoundingClientRect()
  const fitsBelow = box.bottom + height + 12 < innerHeight
  tip.style.left = `${Math.max(4, Math.min(box.left, document.documentElement.clientWidth - width - 4))}px`
  tip.style.top = `${fitsBelow ? box.bottom + 8 : Math.max(4, box.top - height - 8)}px`
}

/**
 * A script's element has its words in `data-tip`. A Panel widget has them in its own style, as JSON.
 * @param {HTMLElement | SVGElement} element
 */
function wordsOf({ dataset, style }) {
  const json = style.getPropertyValue("--shw-tip")
  return dataset.tip ?? (json ? String(JSON.parse(json)) : "")
}

/** @param {Event} event */
const elementsOf = (event) =>
  event.composedPath().filter((node) => node instanceof HTMLElement || node instanceof SVGElement)

/**
 * Explain the innermost element on an event's path that has words.
 * @param {Event} event
 * @param {number} delay
 * @param {boolean} fades whether it goes by itself, once there has been time to read it
 */
function open(event, delay, fades = false) {
  const owner = elementsOf(event).find(wordsOf)
  hideTip()
  if (!owner) return
  timer = setTimeout(() => {
    if (!owner.checkVisibility()) return
    showTip(wordsOf(owner), owner.getBoundingClientRect())
    if (fades) timer = setTimeout(hideTip, READING.least + READING.letter * wordsOf(owner).length)
  }, delay)
}

/** @param {Event} event */
const isOnControl = (event) => elementsOf(event).some((element) => element.matches(CONTROLS))

/** @param {Event} event */
function onFocus(event) {
  hearInside(event)
  if (touched) return
  if (elementsOf(event)[0]?.matches(":focus-visible")) open(event, FOCUS_DELAY)
  else hideTip()
}

/** The page scrolls to what takes the focus, so a tip that is still to come is left to come. */
function onScroll() {
  if (tip.matches(":popover-open")) hideTip()
}

/**
 * Scrolling, and a move of the focus within a shadow root, are not heard outside it. So listen at each root
 * that the pointer or the focus has been in.
 * @param {Event} event
 */
function hearInside(event) {
  for (const root of event.composedPath().filter((node) => node instanceof ShadowRoot)) {
    root.addEventListener("focusin", onFocus)
    root.addEventListener("scroll", onScroll, true)
  }
}

/** Whatever has words explains itself on hover and on focus. So does a tapped term, and a held control. */
export function watchForTips() {
  /** @type {EventTarget | undefined} */
  let hovered
  /** @type {<Name extends keyof DocumentEventMap>(name: Name, hear: (event: DocumentEventMap[Name]) => void) => void} */
  const on = (name, hear) => document.addEventListener(name, hear, true)
  on("pointermove", (event) => {
    if (event.pointerType === "touch" || event.buttons) return
    if (hovered === (hovered = event.composedPath()[0])) return
    hearInside(event)
    open(event, DELAY)
  })
  on("pointerout", (event) => {
    if (event.pointerType === "touch") return
    hovered = undefined
    hideTip()
  })
  on("pointerdown", (event) => {
    touched = event.pointerType === "touch"
    hearInside(event)
    if (touched) open(event, DELAY)
    else hideTip()
  })
  on("pointerup", (event) => {
    if (!touched) return
    if (isOnControl(event)) hideTip()
    else open(event, 0, true)
  })
  on("keydown", (event) => {
    touched = false
    hearInside(event)
    hideTip()
  })
  on("focusin", onFocus)
  on("focusout", () => touched || hideTip())
  on("scroll", onScroll)
  on("pointercancel", hideTip)
  on("input", hideTip)
}
