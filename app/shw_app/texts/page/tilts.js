// The sentences of "Any way up", as HTML.

/** @import { Case, Numbers } from "../../live/scripts/types.d.ts" */
/** @import { Standing } from "../../live/scripts/tilts/standing.js" */
import { escaped, explained, term, whole } from "./format.js"
import { named, percentileText, side } from "./statistic.js"

export const GLOBE =
  "The sky as a globe under the fixed grid. Drag it, or tilt it with the arrow keys. Page Up and Page Down " +
  "turn it about the pole, Shift takes larger steps, and Home sets it upright."
export const UPRIGHT = "Upright"
export const PREVIOUS = "Previous"
export const NEXT = "Next"
export const STEP_TIP = "Turn the sky to a neighbouring point of the figure."
export const NORTH = "N"
export const HERE = "globe"
export const AXIS = "orientation"

/** @type {(heading: string, tilt: number) => string} */
export const globeHead = (heading, tilt) =>
  `${heading}<p>Drag the sky under the grid. Its pole, ${NORTH}, is <b>${
    tilt.toFixed(1)
  }°</b> from the grid's.</p>`

/** @param {Numbers} vector */
const rotation = (vector) =>
  term("rotation vector", `(${vector.map((part) => `${part.toFixed(1)}°`).join(", ")})`.replaceAll("-", "−"))

/**
 * Where the value lies among the skies of this very orientation, or why that is not known.
 * @param {Standing} standing
 */
function placed({ judged, index, moving, simulating }) {
  if (judged && Number.isNaN(judged.percentile[index])) return ", but undefined in some simulated skies."
  if (judged) {
    return `, ${term("percentile")} <b>${percentileText(judged.percentile[index])}</b> of ` +
      `${whole(judged.skies)} skies turned this way, ${side(judged.outside[index])}.`
  }
  if (simulating) return ". Its envelope is still being simulated."
  return moving ? ". It has no envelope while it moves." : ". No envelope has been simulated for it."
}

/** @type {(chosen: Case, standing: Standing) => string} */
export function readout(chosen, standing) {
  const [name, ...labels] = named(chosen)
  const { explanation, unit } = chosen.test.statistics[chosen.places.statistic]
  const where = standing.number === null ? "turned by" : `orientation ${standing.number},`
  const head = `<h2>${explained(explanation, name)} at ${[...labels, where].join(", ")} ` +
    `${rotation(standing.vector)}</h2>`
  if (standing.value === null) return `${head}<p>It is measured once the globe is at rest.</p>`
  if (Number.isNaN(standing.value)) {
    return `${head}<p>Undefined this way up. A statistic needs enough cells, and a correlation a finer scale.</p>`
  }
  return `${head}<p><b>${standing.value.toFixed(3)}</b>${unit && ` ${escaped(unit)}`}${placed(standing)}</p>`
}
