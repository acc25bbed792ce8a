// Every kind of pane, by the name that Python gives it.

/** @import { ScriptPane } from "./types.d.ts" */
import { contentOf } from "./content.js"
import { write } from "./dom.js"
import { figure } from "./figures/figure.js"
import { file } from "./forms/file.js"
import { form } from "./forms/form.js"
import { watch } from "./forms/watch.js"
import { calculation } from "./haar/calculation.js"
import { header } from "./header.js"
import { coefficients } from "./maps/coefficients.js"
import { sky } from "./maps/sky.js"
import { picture } from "./picture.js"
import { statistics } from "./statistics.js"
import { globe } from "./tilts/globe.js"
import { verdict } from "./verdict.js"

/**
 * Markup. A screen reader announces the changes of one that is a `status`.
 * @type {ScriptPane}
 */
function text(root, _store, model) {
  if (contentOf(model).status) root.role = "status"
  return () => write(root, contentOf(model).html)
}

/** @type {Record<string, ScriptPane>} */
export const PANES = {
  calculation,
  coefficients,
  figure,
  file,
  form,
  globe,
  header,
  picture,
  sky,
  statistics,
  text,
  verdict,
  watch,
}
