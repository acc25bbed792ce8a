// The heat map arrives drawn, and only the frame around the selected case is live. Its content has the
// dimension `along` it, and for each of its `rows` the places of the labels.

/** @import { Case } from "../types.d.ts" */
/** @import { Live } from "./figure.js" */
import { selecting } from "../case.js"

/** @type {Live} */
export const heat = {
  keeps: true,
  moving: /halo|chosen/,
  turn(plot, { places }, { content }) {
    /** @type {Case["places"][]} */
    const rows = content.rows
    const y = rows.findIndex((row) => Object.entries(row).every(([name, place]) => places[name] === place))
    const [x, half] = [places[content.along], content.along === "angle" ? 0.7 : 0.5]
    for (const name of ["halo", "chosen"]) {
      plot.place(name, x - half, y < 0 ? NaN : y - 0.5, x + half, y + 0.5)
    }
  },
  click(x, y, { test }, { store, content: { along, rows } }) {
    store.set(selecting(test, { ...rows[Math.round(y)], [along]: Math.round(x) }))
  },
}
