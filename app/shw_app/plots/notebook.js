// Runs in each output of a notebook that Bokeh draws: see notebook.py. It starts the scripts that the output
// carries, once for the page. The output's apology stays in sight where this cannot run, or nothing is drawn.

setTimeout(() => {
  const PATIENCE = 40 // looks, after which the output is taken to have failed
  const MILLISECONDS = 200

  /** @param {HTMLElement} carrier */
  async function start({ dataset, textContent }) {
    const id = `shw-scripts-${dataset.shwScripts}`
    if (document.getElementById(id)) return
    const script = document.head.appendChild(Object.assign(document.createElement("script"), { id }))
    const packed = new Blob([Uint8Array.from(atob(textContent ?? ""), (letter) => letter.charCodeAt(0))])
    script.text = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).text()
  }

  /** @param {HTMLElement} apology */
  function watch(apology) {
    let looks = 0
    const timer = setInterval(() => {
      const drawn = apology.parentElement?.querySelector("[data-root-id] > *")
      apology.hidden = ++looks < PATIENCE
      if (drawn) apology.remove()
      if (!apology.isConnected) clearInterval(timer)
    }, MILLISECONDS)
    apology.hidden = true
    apology.dataset.watched = ""
  }

  /** @param {string} selector */
  const all = (selector) => /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(selector))
  all("[data-shw-scripts]").forEach(start)
  all(".shw-undrawn:not([data-watched])").forEach(watch)
})
