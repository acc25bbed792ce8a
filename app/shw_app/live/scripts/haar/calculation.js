// The picked cell's children, signs and sum.

/** @import { ScriptPane } from "../types.d.ts" */
import { BASE_CELL_DEGREES, CHILDREN, GLOSSARY, STENCILS, THEME } from "#shared"
import * as texts from "../../../texts/page/cells.js"
import { caseOf } from "../case.js"
import { h, write } from "../dom.js"
import { number } from "../forms/number.js"
import { pointIn } from "../maps/healpix.js"
import { landmarkNear, origin } from "../maps/turned.js"
import { lonlat } from "../maps/vectors.js"
import { cellCount, driversOf, pickedCell } from "./cells.js"
import { levelsOf, nsideOf } from "./pyramid.js"

/**
 * @param {number[]} signs
 * @param {Float32Array} [children]
 */
function cellPicture(signs, children) {
  const tiles = CHILDREN.map(({ name, at }, child) => {
    const [x, y, sign] = [50 * at[0], 36 * at[1], signs[child]]
    const value = children ? texts.childValue(children[child]) : ""
    return `<path d="M${x - 50} ${y}l50 -36l50 36l-50 36z" fill="${THEME.SIGNS[sign]}" stroke="#555"/>
      <text x="${x}" y="${y - 5}" font-size="12">${["−", "", "+"][sign + 1]} ${name}</text>
      <text x="${x}" y="${y + 13}" font-size="14" font-weight="600">${value}</text>`
  })
  return `<svg viewBox="-102 -74 204 148" text-anchor="middle" fill="${THEME.INK}" role="img"
    aria-label="${texts.PICTURE}">${tiles.join("")}</svg>`
}

/** @type {ScriptPane} */
export function calculation(root, store) {
  const [head, picture, words] = ["head", "cell", "shw-sum"].map((name) => h("div", { class: name }))
  const cellField = { name: "cell", label: texts.CELL, tip: GLOSSARY.cell, whole: true, optional: true }
  const field = { ...cellField, low: 0, high: 0 }
  const input = number(store, field)
  const find = h("button", { "data-tip": GLOSSARY.drivers }, texts.FIND_DRIVERS)
  find.onclick = () => store.set({ drivers: true, cell: null })
  write(head, texts.CALCULATION)
  root.append(head, picture, words, h("div", { class: "foot inline" }, input.element, find))
  return () => {
    const chosen = caseOf(store)
    const levels = chosen && levelsOf(store, chosen)
    if (chosen?.can.cells) field.high = cellCount(chosen) - 1
    input.update()
    find.disabled = !chosen || !levels || Number.isNaN(chosen.test.value[chosen.index])
    if (!chosen || !levels) {
      write(picture, "")
      return write(words, chosen && !chosen.can.cells ? texts.NO_CELLS : "")
    }
    const [m, cell, nside] = [Number(chosen.labels.m), pickedCell(store, chosen), nsideOf(chosen)]
    const drivers = driversOf(store, chosen)
    if (cell === null) {
      if (drivers.length) return store.set({ cell: drivers[0].cell })
      write(picture, cellPicture(STENCILS[m]))
      return write(words, texts.nonePicked(m))
    }
    const children = levels[1].means.subarray(4 * cell, 4 * cell + 4)
    const detail = levels[0].details[chosen.places.m][cell]
    const at = origin(chosen, pointIn(nside, cell))
    const near = landmarkNear(chosen.sky, at, 0.75 * BASE_CELL_DEGREES / nside)
    const driver = drivers.find((driver) => driver.cell === cell)
    write(picture, cellPicture(STENCILS[m], children))
    write(
      words,
      texts.sum(STENCILS[m], children, detail, chosen.sky) +
        texts.where(lonlat(at), near, driver ? texts.drives(chosen, driver) : ""),
    )
  }
}
