// What Python sends, as `payloads.py` and `fields.py` make it, and the shapes that the modules pass around.

import type { Store } from "./store.js"

export type Label = string | number
/** Of a unit vector, a longitude and latitude, or a point of the projection's plane. */
export type Numbers = number[]

export interface Sky {
  scene: number
  heading: string
  /** NESTED, and NaN where masked. */
  values: Float32Array
  nside: number
  /** Whether the values are the map that was tested, and not a coarser copy. */
  whole: boolean
  /** A pixel's side in degrees. */
  pixel: number
  range: Numbers
  unit: string
  frame: string
  toGalactic: Numbers[]
  axis: Numbers
  coverage: number
  /** The longitude, latitude and radius of each injected feature. */
  marks: Numbers[]
  landmarks: Record<string, Numbers>
  /** By scale, for a family that has triples, or maps but no cells. */
  coefficients?: Int16Array[]
  /** By scale, for a family that has a profile. */
  profiles?: { x: Numbers; y: Numbers; lobe: number }[]
}

/** See `families.py`. */
export interface Abilities {
  turns: boolean
  cells: boolean
  sums: boolean
  maps: boolean
  profile: boolean
  picture: boolean
  floods: boolean
  triples: boolean
}

export interface Dimension {
  name: string
  /** The name of its value in a store. */
  key: string
  noun: string
  title: string
  labels: Label[]
  /** Whether a line from one label to the next means anything. */
  ordered: boolean
  ticks: string[]
  short: string[]
  long: string[]
}

/** What the simulations say of each statistic. The envelopes have the level as their first index. */
export interface Judged {
  lower: Float32Array
  upper: Float32Array
  percentile: Float64Array
  outside: Uint8Array
  /** `bins` heights for each statistic, across its span. */
  density: Uint8Array
  bins: number
  /** As the test's `span`, in powers of ten, for a statistic whose bins are logarithmic. NaN for the others. */
  logSpan: Float32Array
  consistent: boolean
  chance: string
  /** What to call the skies. */
  called: string
  /** For a family that floods: the same number of points for each statistic and scale, or NaN. */
  formulas?: Float32Array
  average?: Record<"value" | "lower" | "upper" | "percentile", Float64Array>
}

/** Every table is flat: by angle, and then in the order of the dimensions. */
export interface Test {
  scene: number
  can: Abilities
  angles: Numbers
  /** The slider's angles. One more than `angles` is the first again. */
  stops: Numbers
  dimensions: Dimension[]
  /** The name of the dimension that is the scale. */
  scale: string
  /** The family's own words, as plain text. */
  statistics: { explanation: string; unit: string; axis: string; counted: string }[]
  title: string
  summary: string
  /** Of the details in the cells' correlation. */
  power: number
  coefficientsTitle: string
  whatItDoes: string
  fewest: number
  value: Float64Array
  count?: Int32Array
  /** For each statistic, the two ends of a range that holds it at every angle. */
  span: Float32Array
  lon?: Float32Array
  lat?: Float32Array
  judged?: Judged
}

/** A test at some orientations. Its tables are flat: by orientation, and then as a `Test`'s. */
export interface Tilted {
  scene: number
  /** Whether more skies are still being simulated. */
  running: boolean
  numbers: Numbers
  vectors: Numbers[]
  value: Float32Array
  judged?: Pick<Judged, "lower" | "upper" | "outside"> & { percentile: Float32Array; skies: number }
}

/** The selected statistic. */
export interface Case {
  test: Test
  sky: Sky
  can: Abilities
  /** The sky's turn, and the longitude and latitude of its axis. They are the globe's if it is `tilted`. */
  angle: number
  axis: Numbers
  tilted?: boolean
  /** The slider's place among the stops. */
  step: number
  statistic: string
  /** For each dimension, its label, and that label's place. The places have the angle's too. */
  labels: Record<string, Label>
  places: Record<string, number>
  /** Its index in the tables, and that at the first angle. */
  index: number
  fixed: number
  /** The index of a neighbour, which has other places in some dimensions. */
  at(places: Record<string, number>): number
}

/** See `plots/maps.py`. */
export interface Picture {
  maps?: {
    values: Float32Array
    range: Numbers
    unit: string
    title: string
    /** The longitude, latitude, radius, colour and words of each. */
    circles: [number, number, number, string, string][]
    colours?: string[]
  }[]
  figures?: string[]
  key?: string
  /** Whether the key gives the range of every map, so that no caption need. */
  keyed?: boolean
}

/** A step of the tour. See `dashboard/shell.py`. */
export interface Step {
  number: number
  /** Its words, or false if Python knows that they do not hold; and what stands in for them then. */
  html: string | false
  left: string
  /** The values that its words depend on. */
  pinned: Record<string, Label>
  /** The panel that it lights, and the others that its words ask for. */
  panel: string
  beside: string[]
}

/** A line on a map, with any words under it. */
export interface Outline {
  line: Numbers[]
  colour: string
  width?: number
  words?: string
}

/** Values that come from Python as JSON, or objects of Bokeh's, whose shapes are not ours to declare. */
// deno-lint-ignore no-explicit-any
export type Loose = any

/** A Panel component: a `Link` or a `ScriptPane`. Its parameters are its properties. */
export interface Model {
  [parameter: string]: Loose
  on(events: string | string[], listener: () => void): void
  send_msg(message: unknown): void
}

/** Fills its `root` once, and returns the function that brings it up to date. */
export type ScriptPane = (root: HTMLElement, store: Store, model: Model) => () => void

export interface Field {
  kind: string
  name: string
  label: string
  tip?: string
  classes?: string
  options: { value: Label; label: string; tip?: string; picture?: string }[]
  [more: string]: Loose
}

export interface Control {
  element: HTMLElement
  update?(): void
}
