// Larger type, lines and points in a Bokeh figure.

/** @import { Loose } from "../types.d.ts" */

const SIZES = [
  "text_font_size",
  "axis_label_text_font_size",
  "major_label_text_font_size",
  "line_width",
  "size",
]

/**
 * @param {Loose} size a number, a length such as "12px", or a glyph's `{value}` of either
 * @param {number} by
 * @returns {Loose}
 */
function times(size, by) {
  if (typeof size === "number") return size * by
  if (typeof size === "string") return size.replace(/^[\d.]+/, (number) => String(Number(number) * by))
  return size?.value === undefined ? size : { ...size, value: times(size.value, by) }
}

/**
 * @param {Loose} figure
 * @param {number} by against its present sizes
 */
export function magnify({ title, above, below, left, right, renderers }, by) {
  const glyphs = renderers.map((/** @type {Loose} */ mark) => mark.glyph)
  for (const part of [title, ...above, ...below, ...left, ...right, ...glyphs].filter(Boolean)) {
    const sizes = SIZES.filter((name) => name in part)
    part.setv(Object.fromEntries(sizes.map((name) => [name, times(part[name], by)])))
  }
}
