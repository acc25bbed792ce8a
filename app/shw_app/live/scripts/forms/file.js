// Sends a file one chunk at a time, each after the server has confirmed the last. The name and the words
// beside it come from the server, so they are those of the file that it holds. See `files.py`.

/** @import { ScriptPane } from "../types.d.ts" */
import { REMOVE } from "../../../texts/page/controls.js"
import { contentOf } from "../content.js"
import { h } from "../dom.js"

const CHUNK = 2 * 1024 * 1024

/** @type {ScriptPane} */
export function file(root, _store, model) {
  const input = h("input", { type: "file", title: "" })
  const name = h("b")
  const words = h("span")
  const remove = h("button", {}, REMOVE)
  root.append(
    h("label", {}, contentOf(model).label, input),
    remove,
    h("div", { role: "status" }, name, " ", words),
  )
  /** @type {File | undefined} */
  let chosen
  let upload = 0 // tells its replies from those to an earlier file
  let confirmed = -1

  /**
   * @param {File} source
   * @param {number} offset
   */
  function sendChunk(source, offset) {
    const reader = new FileReader()
    reader.onloadend = () => {
      if (source !== chosen) return
      const url = String(reader.result)
      const content = url.slice(url.lastIndexOf(",") + 1)
      model.send_msg(
        reader.error ? { kind: "unreadable", upload } : { kind: "chunk", upload, offset, content },
      )
    }
    reader.readAsDataURL(source.slice(offset, offset + CHUNK))
  }

  input.onchange = () => {
    if (!input.files?.length) return
    chosen = input.files[0]
    input.value = "" // so that the same file can be chosen again
    upload = Math.random()
    confirmed = -1
    model.send_msg({ kind: "begin", upload, name: chosen.name, size: chosen.size })
  }
  remove.onclick = () => {
    chosen = undefined
    model.send_msg({ kind: "clear" })
    input.focus()
  }
  model.on("content", () => {
    const { reply } = contentOf(model)
    if (!chosen || reply?.upload !== upload || reply.received <= confirmed) return
    confirmed = reply.received
    if (confirmed < chosen.size) sendChunk(chosen, confirmed)
  })
  return () => {
    const shown = contentOf(model)
    name.textContent = shown.filename
    words.textContent = shown.words
    words.className = shown.refused ? "refusal" : ""
    remove.hidden = !shown.removable
  }
}
