// A Bokeh hover formatter for Mollweide maps. `format` is "position", "origin" or "value".
const index = special_vars.index ?? 0
const source = sources[index]
const x = special_vars.x - centres[index][0], y = special_vars.y - centres[index][1]
if (format === "value") {
  const found = source.value_at(x, y)
  return Number.isFinite(found) ? `${Number(found.toPrecision(4))}` : missing
}
const theta = Math.asin(Math.max(-1, Math.min(1, y)))
let lon = -Math.PI / 2 * x / Math.cos(theta)
let lat = Math.asin((2 * theta + Math.sin(2 * theta)) / Math.PI)
if (format === "origin") {  // undo the turn, and go to Galactic coordinates
  const v = [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)]
  const m = source.data.to_origin[0]
  const [a, b, c] = [0, 3, 6].map((row) => m[row] * v[0] + m[row + 1] * v[1] + m[row + 2] * v[2])
  lon = Math.atan2(b, a)
  lat = Math.atan2(c, Math.hypot(a, b))
}
const degrees = 180 / Math.PI
return `${((lon * degrees + 360) % 360).toFixed(1)}°, ${(lat * degrees).toFixed(1)}°`
