// A family in its own words: each of its statistics at the selected labels. A click selects one.

/** @import { ScriptPane } from "./types.d.ts" */
import * as texts from "../../texts/page/statistic.js"
import { caseOf, selecting } from "./case.js"
import { h, write } from "./dom.js"

/** @type {ScriptPane} */
export function statistics(root, store) {
  const [head, list] = [h("div", { class: "head" }), h("div", { class: "list" })]
  root.append(head, list)
  return () => {
    const chosen = caseOf(store)
    write(head, chosen ? texts.familyHead(chosen) : "")
    const count = chosen?.test.statistics.length ?? 0
    if (list.children.length !== count) {
      list.replaceChildren(...Array.from({ length: count }, () => h("button")))
    }
    if (!chosen) return
    list.querySelectorAll("button").forEach((button, statistic) => {
      write(button, texts.listed(chosen, statistic))
      button.setAttribute("aria-pressed", String(statistic === chosen.places.statistic))
      button.onclick = () => store.set(selecting(chosen.test, { statistic }))
    })
  }
}
