// The header, and what the controls say by themselves. These are plain text.

import { whole } from "./format.js"

export const TABS = "Views"
export const TOUR = "Tour"
export const START_TOUR = "Take the tour"
export const DISMISS = "Dismiss"
export const RELOAD = "Reload"
export const LOST = "The connection to the server is lost. The angle, scale and statistic still work; " +
  "nothing else will until it is back."
export const UNANSWERED = "That change needs a running Python kernel or server, and none has answered. " +
  "The angle, scale and statistic work without one."
export const UNFINISHED =
  "The work was not finished when this cell ran, and it goes on only with a kernel. " +
  "To save the finished view, call state.wait() before you show it."

/** @param {string} sky its label, if it was loaded */
export const ofOneMoment = (sky) =>
  `${sky ? `Sky: ${sky}. ` : ""}This is the state as it was when this cell ran. ` +
  "Some cells show it before or after a change, and do not move with this one."

export const ENLARGE = "Enlarge"
export const ENLARGE_TIP = "Fill the window with this panel. Escape closes it."
export const ENLARGED = "Enlarged panel"
export const CLOSE = "Close"

export const CLICK_A_CASE = "Click a case to select it."

export const COPIED = "Copied."
export const NOT_COPIED = "The browser did not allow that. Select the text, and copy it."

export const PLAY = "Play"
export const PAUSE = "Pause"

/** @type {(low: number, high: number, integer: boolean, still: string) => string} */
export function refusal(low, high, integer, still) {
  const range = `${integer ? "a whole number" : "a number"} from ${whole(low)} to ${whole(high)}`
  return `Not used. Give ${range}; it is still ${still || "empty"}.`
}

export const REMOVE = "Remove"
