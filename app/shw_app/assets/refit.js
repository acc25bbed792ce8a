// Bokeh misses a change of size when text beside a figure wraps just as the figure repaints, and then
// draws over its neighbours. This runs once the figure is laid out, and watches for that.
export default (args, figure, data, {index}) => {
  const view = index.find_one(figure)
  if (!view || view.refit) return
  view.refit = new ResizeObserver(() => requestAnimationFrame(() => {
    const room = view.el.getBoundingClientRect(), drawn = view.canvas_view.primary.canvas.getBoundingClientRect()
    const differs = Math.abs(room.height - drawn.height) > 1.5 || Math.abs(room.width - drawn.width) > 1.5
    if (room.height > 0 && differs) view.invalidate_layout()
  }))
  view.refit.observe(view.el)
}
