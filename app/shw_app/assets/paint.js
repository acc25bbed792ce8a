// A Bokeh transform: turn HEALPix values into a Mollweide image, so the server never sends one.
// `xs` holds one map; `table` the pixel at each image point; `source` the map's `turn` and `shift`.
const lookup = table.data.pixels[0]
return xs.map((values) => {
  const map = new Float32Array(values)
  const turn = source.data.turn[0]
  if (turn !== 0) {  // a RING map, turned about the pole as the analysis turns it
    const nside = Math.round(Math.sqrt(map.length / 12))
    for (let ring = 1, start = 0; ring < 4 * nside; ring++) {
      const n = 4 * Math.min(ring, nside, 4 * nside - ring)
      const by = ((Math.floor(turn * n / 360 + 0.5) % n) + n) % n
      const wrapped = map.slice(start + n - by, start + n)
      map.copyWithin(start + by, start, start + n - by)
      map.set(wrapped, start)
      start += n
    }
  }
  // Colouring the HEALPix pixels is several times faster than letting Bokeh colour the image's.
  const colours = new Uint32Array(map.length), low = mapper.low, scale = palette.length / (mapper.high - low)
  for (let i = 0; i < map.length; i++) {
    if (map[i] === map[i]) colours[i] = palette[Math.max(0, Math.min(palette.length - 1, Math.floor((map[i] - low) * scale)))]
  }
  const shift = source.data.shift[0]  // NESTED pixels become their ancestors by losing low bits
  const size = map.length << shift, image = new palette.constructor(lookup.length, lookup.shape)
  for (let i = 0, n = lookup.length; i < n; i++) {
    if (lookup[i] < size) image[i] = colours[lookup[i] >>> shift]
  }
  source.value_at = (x, y) => {  // for the hover text
    const [height, width] = lookup.shape
    return map[lookup[Math.floor((y + 1) / 2 * height) * width + Math.floor((x + 2) / 4 * width)] >>> shift]
  }
  return image
})
