// The address bar and the browser's history, which has an entry for each tab, each step of the tour and an
// enlarged panel.

/** @import { Store } from "./store.js" */

/** @typedef {{view: string, tour: number, enlarged: string}} Place */

/**
 * Returns the function that hears of the state's query, and of its place as `history.py` has it.
 * @param {Store} store
 */
export function keepAddress(store) {
  /** @type {Place | null} That of the open entry; null until the first has been written. */
  let last = null
  let written = ""
  /** A closed panel's entry is being left, so that Back does not open the panel again. */
  let leaving = false
  addEventListener("popstate", () => {
    const asked = new URLSearchParams(location.search)
    const enlarged = asked.get("enlarged") ?? ""
    // It is known at once, so a place that is chosen before Python has answered still gets its own entry.
    last = { view: asked.get("view") ?? "", tour: Number(asked.get("tour")), enlarged }
    written = ""
    if (leaving) store.notify()
    else {
      store.set({ enlarged })
      store.act("revisit", location.search.slice(1))
    }
    leaving = false
  })
  return (/** @type {string} */ query, /** @type {Place} */ place) => {
    const agreed = Object.entries(place).every(([name, value]) => store.values[name] === value)
    if (leaving || !agreed || store.awaits("do:revisit") || (last && query === written)) return
    const moved = last && (last.view !== place.view || last.tour !== place.tour)
    const [opened, closed] = [last && !last.enlarged && place.enlarged, last?.enlarged && !place.enlarged]
    if (closed && !moved && history.state?.overlays) {
      leaving = true
      return history.back()
    }
    if (moved || opened) history.pushState({ overlays: !moved }, "", `?${query}`)
    else history.replaceState(history.state, "", `?${query}`)
    written = query
    last = place
  }
}
