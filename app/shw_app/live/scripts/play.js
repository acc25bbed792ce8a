// Play, which turns the sky. A store has one, however many sliders show it.

/** @import { Store } from "./store.js" */
import { nearest, steps } from "./numbers.js"

const STEP_MILLISECONDS = 100
const STEPS_UNTOLD = 5 // Python hears of every fifth, so that the address and the code keep up
const EVERY_DEGREE = steps(90, 0, 90)

/** @param {Store} store */
export const stopsOf = (store) => store.test?.stops ?? EVERY_DEGREE

/** @param {Store} store */
export const stepOf = (store) => nearest(stopsOf(store), store.values.angle)

/** @param {Store} store */
export function togglePlay(store) {
  let count = 0
  function advance() {
    const known = store.pauseButtons
    for (const button of known) if (!button.checkVisibility()) known.delete(button)
    if (!known.size) return togglePlay(store)
    store.set({ angle: stopsOf(store)[(stepOf(store) + 1) % stopsOf(store).length] }, false)
    if (++count % STEPS_UNTOLD === 0) store.rest()
  }
  if (store.player) store.pause()
  else store.player = setInterval(advance, STEP_MILLISECONDS)
  store.rest()
  store.notify()
}
