// A card of figures. Its content has `figures`, and may have a `head`, a `key`, and the name of a `live`
// figure. A live one arrives blank, and its marks are filled from the store's tables. With
// `changes`, the first figure becomes another that has the same marks, which is quicker than a new one.

/** @import { Case, Loose, ScriptPane } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
/** @import { Plot } from "./plot.js" */
import { caseOf } from "../case.js"
import { contentOf } from "../content.js"
import { h, write } from "../dom.js"
import { profile } from "../isotropic/profile.js"
import { orientations } from "../tilts/figure.js"
import { angles, curve } from "./curves.js"
import { distribution } from "./distribution.js"
import { Frame, same } from "./frame.js"
import { heat } from "./heat.js"
import { histogram } from "./histogram.js"
import { spectra } from "./spectra.js"

/**
 * @typedef {{store: Store, content: Loose, panel: number}} Context
 * @typedef {object} Live
 * @property {(chosen: Case, context: Context) => string} [head]
 * @property {(chosen: Case, context: Context) => string} [key] what it adds to the content's
 * @property {RegExp} [moving] the marks that change with the angle
 * @property {boolean} [keeps] it arrives drawn, and stays so while there is no case
 * @property {(context: Context) => unknown[]} [inputs] what else it is drawn from, beside the case's tables
 * @property {(context: Context) => unknown[]} [position] what stands in for the angle
 * @property {(plot: Plot, chosen: Case, context: Context) => void} [choose] when a label changes
 * @property {(plot: Plot, chosen: Case, context: Context) => void} [turn] then, and at every angle
 * @property {(x: number, y: number, chosen: Case, context: Context, plot: Plot) => void} [click]
 */

/** @type {Record<string, Live>} */
const LIVE = { angles, curve, distribution, heat, histogram, orientations, profile, spectra }

/** @type {ScriptPane} */
export function figure(root, store, model) {
  const [head, key, frame] = [h("div", { class: "head" }), h("div", { class: "foot" }), new Frame(model)]
  /** @type {unknown[]} */
  let drawn = []
  /** @type {unknown[]} */
  let stood = []
  /** @type {unknown[]} */
  let changed = []
  root.append(head, frame.element, key)

  /**
   * @param {Plot[]} plots
   * @param {Live} live
   * @param {Case | null} chosen
   * @param {Context} context
   */
  function follow(plots, live, chosen, context) {
    const now = [plots, chosen?.sky, chosen?.test, chosen?.fixed, ...live.inputs?.(context) ?? []]
    const position = live.position?.(context) ?? [chosen?.step]
    const [chose, turned] = [!same(now, drawn), !same(position, stood)]
    drawn = now
    if (!chosen) return chose && !live.keeps && plots.forEach((plot) => plot.clear())
    stood = position
    if (!chose && !turned) return
    plots.forEach((plot, panel) => {
      const here = { ...context, panel }
      if (live.click) {
        plot.onClick((x, y) => store.test === chosen.test && live.click?.(x, y, chosen, here, plot))
      }
      if (chose) live.choose?.(plot, chosen, here)
      live.turn?.(plot, chosen, here)
    })
  }

  function draw() {
    const content = contentOf(model)
    const [live, chosen, context] = [LIVE[content.live], caseOf(store), { store, content, panel: 0 }]
    frame.show(content.figures, content.columns ?? 1, live?.moving).then((opened) => opened && draw())
    head.className = `head ${content.headClass ?? ""}`
    write(head, (live?.head ? chosen && live.head(chosen, context) : content.head) ?? "")
    write(key, (content.key ?? "") + (chosen && live?.key?.(chosen, context) || ""))
    const now = [frame.plots[0], content.changes]
    if (now.every(Boolean) && !same(now, changed)) frame.plots[0].become(content.changes)
    changed = now
    if (live && frame.plots.length) follow(frame.plots, live, chosen, context)
  }
  return draw
}
