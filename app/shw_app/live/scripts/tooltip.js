// The one tooltip that every control, term and map shares.

import { THEME } from "#shared"
import { h } from "./dom.js"

const DELAY = 400 // milliseconds of hovering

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
 * @param {Event} event
 * @param {number} delay
 */
function open({ target }, delay) {
  const owner = target instanceof Element && target.closest("[data-tip]")
  hideTip()
  if (!owner) return
  timer = setTimeout(() => {
    if (owner.isConnected) showTip(owner.getAttribute("data-tip") ?? "", owner.getBoundingClientRect())
  }, delay)
}

/**
 * Whatever has `data-tip` explains itself on hover, on focus and on touch.
 * @param {HTMLElement} root
 */
export function watchForTips(root) {
  root.addEventListener("pointerover", (event) => {
    if (event.pointerType !== "touch" && !event.buttons) open(event, DELAY)
  })
  root.addEventListener("pointerout", (event) => {
    if (event.pointerType !== "touch") hideTip()
  })
  root.addEventListener("pointerdown", (event) => {
    touched = event.pointerType === "touch"
    if (touched) open(event, 0)
    else hideTip()
  })
  root.addEventListener("focusin", (event) => {
    if (event.target instanceof Element && event.target.matches(":focus-visible")) open(event, 0)
  })
  root.addEventListener("focusout", () => {
    if (!touched) hideTip()
  })
  for (const name of ["input", "keydown"]) root.addEventListener(name, hideTip)
}

addEventListener("scroll", hideTip, true)
