// The constants that the scripts share with Python. `library.py` makes the module itself.

export const STYLES: string
export const THEME: {
  INK: string
  FAINT: string
  MASK: string
  SIGNAL: string
  DIVERGING: string[]
  CLASSES: string[]
  FLOOD_SIGMAS: number
  SEA: string[]
  LAND: string[]
  SIGNS: Record<number, string>
}
export const GLOSSARY: Record<string, string>
/** The parameters that select a case. */
export const SELECTION: string[]
/** Those of the globe's rotation vector, and the degrees within which two such vectors are one. */
export const ROTATION: string[]
export const SAME_ROTATION: number
/** How the name of any other dimension's value starts. */
export const LABELS: string
/** A parameter, and the one that means nothing once it changes. */
export const WITHIN: Record<string, string>
/** For each type m, the signs of a cell's four children. */
export const STENCILS: Record<number, number[]>
export const STENCIL_TEXTS: Record<number, string>
export const CHILDREN: { name: string; at: [number, number] }[]
export const BASE_CELL_DEGREES: number
/** The envelopes' percentages, narrowest first. */
export const LEVELS: number[]
export const HISTOGRAM_EDGES: number[]
/** Where the orientation average stands on the angle axis. */
export const AVERAGE_AT: number
export const BAND_SIGMAS: number
/** A sent coefficient is this many times its value in standard deviations, or else DROPPED. */
export const PER_SIGMA: number
export const DROPPED: number
