// The maps of the selected triple's three bands, and their product.

/** @import { Case, Picture } from "../types.d.ts" */
/** @import { Store } from "../store.js" */
import { BAND_SIGMAS, DROPPED, PER_SIGMA } from "#shared"
import { PRODUCT, productKey } from "../../../texts/page/maps.js"

/** @type {(store: Store, chosen: Case) => Picture} */
export function multiplied(store, { sky: { coefficients }, test, places }) {
  if (!coefficients) return {}
  const bands = test.dimensions.slice(1)
  const sent = bands.map(({ name }) => coefficients[places[name]])
  const maps = store.remembered("product", sent, () => {
    const [a, b, c] = sent.map((band) => Float32Array.from(band, (z) => z === DROPPED ? NaN : z / PER_SIGMA))
    return [a, b, c, a.map((value, pixel) => value * b[pixel] * c[pixel])]
  })
  const titles = [...bands.map(({ name, long }) => long[places[name]]), PRODUCT]
  const range = [-BAND_SIGMAS, BAND_SIGMAS]
  return {
    maps: maps.map((values, at) => ({
      values,
      range,
      unit: at < 3 ? "σ" : "σ³",
      title: titles[at],
      circles: [],
    })),
    key: productKey(BAND_SIGMAS),
    keyed: true,
  }
}
