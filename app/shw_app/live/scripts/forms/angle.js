// The angle's slider. Python hears of it only when the hand or the keys come to rest.

/** @import { Control, Field } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { GLOSSARY } from "#shared"
import { PAUSE, PLAY } from "../../../texts/page/controls.js"
import { h, write } from "../dom.js"
import { stepOf, stopsOf, togglePlay } from "../play.js"
import { explained } from "./label.js"

const KEYS_AT_REST = 250

/**
 * @param {Store} store
 * @param {Field} field its options are angles with names
 * @returns {Control}
 */
export function angle(store, field) {
  const stops = () => stopsOf(store)
  const output = h("b", { "aria-hidden": "true" })
  const input = h("input", {
    type: "range",
    min: 0,
    "aria-label": field.label,
    "aria-description": field.tip,
  })
  const play = h("button", { class: "primary", "data-tip": GLOSSARY.play, onclick: () => togglePlay(store) })
  let keys = 0
  let byKey = false

  input.onkeydown = () => byKey = true
  input.onpointerdown = () => {
    byKey = false
    store.pause()
  }
  input.oninput = () => {
    store.pause()
    store.set({ angle: stops()[input.valueAsNumber] }, false)
  }
  // A drag that ends where it began is no change.
  input.onchange = input.onpointerup = () => {
    clearTimeout(keys)
    keys = setTimeout(() => store.rest(), byKey ? KEYS_AT_REST : 0)
  }

  const named = field.options.map(({ label, value, tip }) =>
    h("button", { ...explained(tip), onclick: () => store.set({ angle: value }) }, label)
  )
  const caption = h("span", {}, `${field.label}: `, output)
  const slider = h("label", { class: "shw-angle", "data-tip": field.tip }, caption, input)
  return {
    element: h("div", { class: "field turning" }, slider, h("div", { class: "row" }, play, ...named)),
    update() {
      write(play, store.player ? PAUSE : PLAY)
      if (store.player) store.pauseButtons.add(play)
      input.max = String(stops().length - 1)
      input.value = String(stepOf(store))
      output.textContent = `${stops()[stepOf(store)]}°`
      input.setAttribute("aria-valuetext", output.textContent)
      named.forEach((button, at) => button.disabled = !stops().includes(Number(field.options[at].value)))
    },
  }
}
