// Making and filling elements.

/** @import { Loose } from "./types.d.ts" */

/**
 * An element. A function among the attributes is a handler. Strings among the children become text, never
 * markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, Loose>} attributes
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Object.assign(element, { [name]: value })
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value)
  }
  element.append(...children)
  return element
}

/** @type {WeakMap<Element, string>} */
const written = new WeakMap()

/**
 * Markup that shw wrote. Rewriting an unchanged element would close its tooltip and drop the focus.
 * @param {Element} element
 * @param {string} markup
 */
export function write(element, markup) {
  if (written.get(element) === markup) return
  written.set(element, markup)
  element.innerHTML = markup
}

/** @param {Element} element */
export const focused = (element) =>
  /** @type {ShadowRoot} */ (element.getRootNode()).activeElement === element

/**
 * All the HTML elements inside one, in the page's order, with those in shadow roots.
 * @param {Element} element
 * @returns {HTMLElement[]}
 */
export const descendants = (element) =>
  [...(element.shadowRoot ?? element).children].filter((child) => child instanceof HTMLElement)
    .flatMap((child) => [child, ...descendants(child)])

/**
 * Whether an element's pane was given one of these names, which are its CSS classes after "shw-".
 * @param {Element} element
 * @param {string[]} names
 */
export const isNamed = (element, ...names) =>
  names.some((name) => hostOf(element)?.classList.contains(`shw-${name}`))

/**
 * The Panel component that an element is in, if it is on the page.
 * @type {(element: Element) => Element | undefined}
 */
export const hostOf = (element) => /** @type {ShadowRoot} */ (element.getRootNode()).host

/**
 * How many times its usual size type is here: 1, except in an enlarged panel.
 * @param {Element} element
 */
export const typeScale = (element) => Number(getComputedStyle(element).getPropertyValue("--type")) || 1
