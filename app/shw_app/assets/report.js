// Drives the report's figures from frames that were computed when it was written.
(async () => {
  const packed = Uint8Array.from(atob(JSON.parse(document.getElementById("frames").textContent)), (c) => c.charCodeAt(0))
  const frames = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).json()
  while (!window.Bokeh?.documents[0]) await new Promise((resume) => setTimeout(resume, 20))
  const model = (name) => Bokeh.documents[0].get_model_by_name(name)
  const element = (id) => document.getElementById(id)
  const withNaN = (data) => Object.fromEntries(Object.entries(data).map(([key, values]) => [key, values.map((v) => v ?? NaN)]))
  const fill = (sources) => Object.entries(sources).forEach(([name, data]) => { model(name).data = withNaN(data) })

  const slider = element("angle"), choice = element("case")
  slider.max = frames.angles.length - 1
  slider.value = frames.first_angle
  frames.cases.forEach((one) => choice.add(new Option(one.name)))
  choice.selectedIndex = frames.first_case

  function turn() {
    const at = slider.valueAsNumber, frame = frames.cases[choice.selectedIndex].frames[at]
    element("degrees").textContent = `${frames.angles[at]}°`
    element("readout").innerHTML = frame.readout
    element("sentence").innerHTML = frame.sentence
    fill(frame.sources)
    const sky = model("sky-0"), {values, ...columns} = frames.sky[at]
    if (values) columns.values = [new sky.data.values[0].constructor(values[0].map((v) => v ?? NaN))]
    sky.data = {...sky.data, ...columns}
  }

  function choose() {
    const one = frames.cases[choice.selectedIndex]
    fill(one.sources)
    model("distribution").x_range.setv({start: one.x_range[0], end: one.x_range[1]})
    model("curve").y_range.setv({start: one.y_range[0], end: one.y_range[1]})
    model("distribution").below[0].axis_label = model("curve").left[0].axis_label = one.statistic
    turn()
  }

  slider.oninput = turn
  choice.onchange = choose
  choose()
})()
