// All that the scripts use of Panel's and Bokeh's insides. Look here first if an upgrade breaks the page.

/** @import { Loose, Model } from "./types.d.ts" */

/** @type {Loose} */
const page = globalThis

export const inNotebook = () => Boolean(page.PyViz)

/**
 * A notebook echoes Python's changes back to it, and between several cells stale echoes would circle for
 * ever. So a model tells Python nothing, except through `tell`.
 * @param {Model} model
 */
export function muteEchoes(model) {
  model.data.setv({ syncable: false }, { silent: true })
}

/**
 * @param {Model} model
 * @param {string} parameter
 * @param {string} value
 */
export function tell(model, parameter, value) {
  model.data.setv({ syncable: true }, { silent: true })
  model[parameter] = value
  muteEchoes(model)
}

/**
 * @param {Model} model
 * @param {(connected: boolean) => void} listener
 */
export function onConnection(model, listener) {
  model.document?.on_event("connection_lost", () => listener(false))
  model.document?.on_event("client_reconnected", () => listener(true))
}

/**
 * A document of one figure, which can be changed before it is shown.
 * @param {string} json
 * @returns {Loose}
 */
export function readFigure(json) {
  return page.Bokeh.require("document").Document.from_json(JSON.parse(json)).roots()[0]
}

/**
 * @param {Loose} figure
 * @param {HTMLElement} element
 * @returns {Promise<{view: Loose, close: () => void}>}
 */
export async function showFigure(figure, element) {
  const { embed, documents } = page.Bokeh
  const figureDocument = figure.document
  const views = await embed.add_document_standalone(figureDocument, element)
  function close() {
    views.clear()
    documents.splice(documents.indexOf(figureDocument), 1)
  }
  return { view: views.get(figure), close }
}

/**
 * Where a click was on a figure's axes, or null if it was outside them.
 * @param {Loose} view
 * @param {MouseEvent} event
 * @returns {[number, number] | null}
 */
export function clickedAt({ canvas_view, frame }, { clientX, clientY }) {
  const box = canvas_view.el.getBoundingClientRect()
  const [x, y] = [clientX - box.x, clientY - box.y]
  return frame.bbox.contains(x, y) ? [frame.x_scale.invert(x), frame.y_scale.invert(y)] : null
}
