// The answer, and under it the selected statistic's own significance.

/** @import { ScriptPane } from "./types.d.ts" */
import { DETAILS, localSignificance } from "../../texts/page/statistic.js"
import { caseOf } from "./case.js"
import { contentOf } from "./content.js"
import { h, write } from "./dom.js"

/** @type {ScriptPane} */
export function verdict(root, store, model) {
  const parts = ["answer", "local", "more", "shw-warnings"]
  const [headline, local, more, warnings] = parts.map((name) => h("div", { class: name }))
  const details = h("details", {}, h("summary", {}, DETAILS), more)
  const box = h("div", {}, headline, h("div", { class: "second" }, local, details))
  root.append(box, warnings)
  return () => {
    const content = contentOf(model)
    const chosen = caseOf(store)
    box.className = `shw-verdict ${content.mood} ${chosen?.can.turns ? "turning-sky" : ""}`
    details.hidden = !content.details
    write(headline, content.headline)
    write(local, chosen ? localSignificance(chosen) : "")
    write(more, content.details)
    write(warnings, content.warnings)
  }
}
