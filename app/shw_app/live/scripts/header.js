// The dashboard's title and tabs, its notices, and the tour. On a page of its own it also keeps the address.

/** @import { Field, ScriptPane } from "./types.d.ts" */
/** @import { Store } from "./store.js" */
import * as texts from "../../texts/page/controls.js"
import { keepAddress } from "./address.js"
import { contentOf } from "./content.js"
import { h, hostOf, write } from "./dom.js"
import { reveal } from "./reveal.js"
import { tourBar } from "./tour.js"

/**
 * @param {Store} store
 * @param {Field["options"]} tabs
 */
function tabList(store, tabs) {
  /** @type {Record<string, number>} */
  const moves = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }
  const buttons = tabs.map(({ label, value, tip }) =>
    h(
      "button",
      { role: "tab", "data-tip": tip, onclick: () => store.set({ enlarged: "", view: value }) },
      label,
    )
  )
  buttons.forEach((button, at) => {
    button.onkeydown = ({ key }) => {
      if (key in moves) buttons[(at + moves[key]) % tabs.length].focus()
    }
  })
  const element = h("div", { role: "tablist", "aria-label": texts.TABS }, ...buttons)
  let shown = ""
  function update() {
    if (shown === store.values.view) return
    shown = store.values.view
    buttons.forEach((button, at) => {
      const open = tabs[at].value === shown
      button.setAttribute("aria-selected", String(open))
      button.tabIndex = open ? 0 : -1
      if (open) element.scrollLeft = button.offsetLeft - (element.clientWidth - button.offsetWidth) / 2
    })
  }
  return { element, update }
}

/**
 * A narrow page scrolls as a whole, and a wide one in the columns under its header.
 * @param {HTMLElement} header
 */
function scrollToTop(header) {
  for (const part of [globalThis, ...hostOf(header)?.parentNode?.children ?? []]) part.scrollTo(0, 0)
}

/** @type {ScriptPane} */
export function header(root, store, model) {
  const [tabs, tour] = [tabList(store, contentOf(model).tabs), tourBar(store)]
  const question = h("span")
  const title = h("h1", {}, h("b", {}, "shw"), " ", question)
  const reload = h("button", { onclick: () => location.reload() }, texts.RELOAD)
  const lost = h("div", { class: "warning shw-lost", role: "alert" }, texts.LOST, " ", reload)
  const notice = h("span", { class: "shw-notice" })
  const dismiss = h("button", { onclick: () => store.act("dismiss") }, texts.DISMISS)
  const told = h("div", { class: "warning", role: "alert" }, notice, " ", dismiss)
  root.append(
    h("div", { class: "top" }, title, tabs.element, tour.start),
    h("div", {}, lost, told),
    tour.element,
  )
  // Panel's plain page lacks this, and a phone would then shrink a desktop's layout.
  const viewport = { name: "viewport", content: "width=device-width, initial-scale=1" }
  if (contentOf(model).query) document.head.append(h("meta", viewport))
  const address = contentOf(model).query && keepAddress(store)
  let view = store.values.view
  return () => {
    const content = contentOf(model)
    tabs.update()
    question.textContent = content.question
    lost.hidden = !store.lost
    told.hidden = !content.notice
    write(notice, content.notice)
    if (store.notice !== (store.notice = content.notice)) {
      store.notify()
      if (address) reveal(told)
    }
    tour.update(content.tour)
    // A tab opens at its top, also when Python opens it to show a result. A step of the tour finds its own place.
    if (view !== (view = store.values.view) && address && !store.lit) scrollToTop(root)
    if (address) address(content.query, content.place)
  }
}
