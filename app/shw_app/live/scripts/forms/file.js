// Sends a file one chunk at a time, each after the server has confirmed the last. See `files.py`.

/** @import { ScriptPane } from "../types.d.ts" */
import * as texts from "../../../texts/page/controls.js"
import { contentOf } from "../content.js"
import { h } from "../dom.js"

const CHUNK = 2 * 1024 * 1024

/** @type {ScriptPane} */
export function file(root, _store, model) {
  const input = h("input", { type: "file" })
  const status = h("span", { role: "status" })
  const remove = h("button", { hidden: true }, texts.REMOVE)
  root.append(h("label", {}, contentOf(model).label, input), status, remove)
  /** @type {File | undefined} */
  let chosen
  let upload = 0 // tells its replies from those to an earlier file
  let confirmed = -1

  function choose() {
    chosen = input.files?.[0]
    upload = Math.random()
    confirmed = -1
    remove.hidden = !chosen
    status.textContent = chosen ? texts.UPLOADING : ""
    model.send_msg(
      chosen ? { kind: "begin", upload, name: chosen.name, size: chosen.size } : { kind: "clear" },
    )
  }

  /**
   * @param {File} source
   * @param {number} offset
   */
  function sendChunk(source, offset) {
    const reader = new FileReader()
    reader.onerror = () => status.textContent = texts.UNREADABLE
    reader.onload = () => {
      const url = String(reader.result)
      const content = url.slice(url.lastIndexOf(",") + 1)
      if (source === chosen) model.send_msg({ kind: "chunk", upload, offset, content })
    }
    reader.readAsDataURL(source.slice(offset, offset + CHUNK))
  }

  input.onchange = choose
  remove.onclick = () => {
    input.value = ""
    choose()
  }
  model.on("content", () => {
    const { reply } = contentOf(model)
    if (!chosen || reply?.upload !== upload) return
    if (reply.error) {
      status.textContent = reply.error
      input.value = ""
    } else if (reply.received > confirmed) {
      confirmed = reply.received
      status.textContent = texts.uploaded(confirmed, chosen.size)
      if (confirmed < chosen.size) sendChunk(chosen, confirmed)
    }
  })
  return () => {}
}
