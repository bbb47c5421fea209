// A figure that changes many times a second. Its axes are most of Plotly's work, so they are redrawn only when needed.
window.LivePlot = class {
  static TRACES_ONLY = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };

  constructor(element, config) {
    Object.assign(this, { element, config, figure: null });
    this.resizing = new ResizeObserver(() => this.figure && element.isConnected && Plotly.Plots.resize(element));
    this.resizing.observe(element);
  }

  close() {
    this.resizing.disconnect();
    if (this.figure) Plotly.purge(this.element);
  }

  // `span` fixes the range of every x axis.
  draw(figure, span) {
    const axes = (one) => Object.keys(one.layout).filter((name) => name.startsWith("yaxis")).length;
    if (this.figure && axes(this.figure) !== axes(figure)) Plotly.purge(this.element); // or old axes linger
    Object.assign(this, { figure, span });
    const { height, ...layout } = structuredClone(figure.layout);
    if (span) LivePlot.confine(layout, span);
    return Plotly.react(this.element, structuredClone(figure.data), { ...layout, autosize: true }, this.config);
  }

  static confine(layout, [left, right]) {
    for (const name in layout) if (name.startsWith("xaxis")) layout[name].range = [left, right];
    layout.shapes = layout.shapes.filter(({ xref, x0, x1 }) => xref.endsWith("domain") || (left < x1 && x0 < right));
  }

  // The same layout, with other points.
  update(data, span) {
    const figure = { ...this.figure, data };
    if (String(span) !== String(this.span) || !this.hasRoomFor(data)) return this.draw(figure, span);
    this.figure = figure;
    const points = data.map(({ x, y, text, customdata }) => ({ x, y, text, customdata }));
    return Plotly.animate(this.element, { data: points }, LivePlot.TRACES_ONLY);
  }

  // Adds points to each trace, and drops those that have left the span.
  extend(extension, span) {
    const data = this.figure.data.map((trace, i) => {
      const gone = trace.x.concat(extension.x[i]).filter((x) => x < span[0]).length;
      const grown = Object.entries(extension).map(([key, parts]) => [key, trace[key].concat(parts[i]).slice(gone)]);
      return { ...trace, ...Object.fromEntries(grown) };
    });
    return this.update(data, span);
  }

  hasRoomFor(data) {
    const fits = (trace, letter) => {
      const { range, type } = this.element.layout[trace[`${letter}axis`].replace(letter, `${letter}axis`)];
      const [low, high] = type === "log" ? [-Infinity, 10 ** range[1]] : range;
      return trace[letter].every((value) => value === null || (low <= value && value <= high));
    };
    const drawn = this.figure.data;
    const same = (trace, i) => !trace.x.length === !drawn[i].x.length; // an empty trace has no place in the legend
    const held = (trace, i) => same(trace, i) && (!trace.x.length || (fits(trace, "x") && fits(trace, "y")));
    return data.length === drawn.length && data.every(held);
  }
};
