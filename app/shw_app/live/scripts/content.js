// Reading the JSON that Python sends.

/** @import { Loose, Model } from "./types.d.ts" */

/** @type {Record<string, new (buffer: ArrayBuffer) => ArrayBufferView>} */
const TYPES = { f8: Float64Array, f4: Float32Array, i4: Int32Array, i2: Int16Array, u1: Uint8Array }

/**
 * Parse JSON, and turn its packed arrays into typed ones. Empty text gives null.
 * @param {string} text
 * @returns {Loose}
 */
export function unpack(text) {
  if (!text) return null
  return JSON.parse(text, (_key, value) => {
    if (typeof value?.base64 !== "string") return value
    const raw = atob(value.base64)
    const bytes = new Uint8Array(raw.length)
    for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i)
    return new TYPES[value.type](bytes.buffer)
  })
}

/** @type {WeakMap<Model, {text: string, content: Loose}>} */
const parsed = new WeakMap()

/**
 * What Python gave a pane to show. It is the same object until that changes.
 * @param {Model} model
 * @returns {Loose}
 */
export function contentOf(model) {
  const text = model.content
  if (parsed.get(model)?.text !== text) parsed.set(model, { text, content: unpack(text) })
  return parsed.get(model)?.content
}
