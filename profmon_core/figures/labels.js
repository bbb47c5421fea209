// Keeps the labels of a plot from overprinting, on every page and in a report. Only the browser knows their sizes.
// A label takes the first free place beside its own line or point. With none, it is hidden until a zoom makes room.
(function () {
  const GAP = 2; // px
  const LANES = [0, 1, 2];
  const boxOf = (node) => node.getBoundingClientRect();
  const boxesOf = (plot, selector) => [...plot.querySelectorAll(selector)].map(boxOf);
  const moved = (box, [x, y]) => new DOMRect(box.x + x, box.y + y, box.width, box.height);
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  const otherSide = (box, x) => 2 * x - box.left - box.right;

  // Each gives a label's moves, the best first, and the lines that it had better not cross.
  function ofShape(text, frame, uprights) {
    const [box, line] = [boxOf(text), boxOf(text.parentNode.querySelector("path"))];
    if (line.right < frame.left || line.left > frame.right) return { moves: [] };
    const isLevel = line.height < GAP;
    if (isLevel && box.left >= frame.right - GAP) return { moves: [0, 0.5, -0.5, 1, -1].map((lane) => [0, lane * box.height]) };
    if (isLevel) return { moves: box.width > line.width ? [] : [[0, 0], [0, box.height + 2 * GAP]] };
    const inwards = box.top - line.top < line.bottom - box.bottom ? box.height : -box.height;
    const sides = line.width < GAP ? [0, otherSide(box, line.x)] : [0];
    const fits = ([x]) => frame.left - GAP <= box.left + x && box.right + x <= frame.right + GAP;
    const moves = LANES.flatMap((lane) => sides.map((x) => [x, lane * inwards])).filter(fits);
    return { moves, shunned: line.width < GAP ? uprights.filter((other) => Math.abs(other.x - line.x) > 1) : [] };
  }

  function ofPoint(text, frame, lines) {
    const box = boxOf(text);
    const across = box.width + box.height;
    const moves = [0, -box.height].flatMap((y) => [0, across, across / 2].map((x) => [x, y]));
    return { moves: moves.filter(([x]) => frame.left <= box.left + x && box.right + x <= frame.right), shunned: lines };
  }

  // A series' line, as a box for each step from one point to the next.
  function stepsOf(trace) {
    const points = trace.querySelector(".js-line") ? boxesOf(trace, ".point") : [];
    return points.slice(1).map((to, i) => {
      const [from, half] = [points[i], to.width / 2];
      return new DOMRect(from.x + half, Math.min(from.y, to.y) + half, to.x - from.x, Math.abs(to.y - from.y));
    });
  }

  function part(plot) {
    const ofShapes = [...plot.querySelectorAll(".shape-label-text")].map((text) => text.parentNode);
    const ofPoints = [...plot.querySelectorAll(".textpoint")];
    const labels = [...ofShapes, ...ofPoints];
    if (!labels.length || !plot.offsetWidth) return;
    for (const { style } of labels) style.translate = style.visibility = "";
    const { l, w } = plot._fullLayout._size;
    const frame = new DOMRect(boxOf(plot).left + l, 0, w, 0);
    const lines = boxesOf(plot, ".shape-group > path").filter(({ width, height }) => Math.min(width, height) < GAP);
    const uprights = lines.filter(({ height }) => height >= GAP);
    const taken = boxesOf(plot, ".annotation-text, .ytick text");
    const points = boxesOf(plot, ".scatterlayer .point");
    const steps = ofPoints.length ? [...plot.querySelectorAll(".scatterlayer .trace")].flatMap(stepsOf) : [];
    const placed = ({ moves, shunned = [] }, label, covered) => {
      const box = boxOf(label);
      const clearOf = (others) => (move) => ((own) => !others.some((other) => meet(own, other)))(moved(box, move));
      const free = moves.filter(clearOf(taken)).filter(clearOf(covered));
      const move = free.filter(clearOf(shunned)).find(clearOf(points)) ?? free.find(clearOf(shunned)) ?? free[0];
      if (move) taken.push(moved(box, move));
      return move;
    };
    const found = [
      ...ofShapes.map((label) => placed(ofShape(label, frame, uprights), label, [])),
      ...ofPoints.map((label) => placed(ofPoint(label, frame, [...lines, ...steps]), label, points)),
    ];
    labels.forEach(({ style }, i) => {
      if (found[i]) style.translate = `${found[i][0]}px ${found[i][1]}px`;
      else style.visibility = "hidden";
    });
  }

  // Plotly has no event for every way of drawing, such as an animation's frame.
  const redrawn = new Set();
  function partRedrawn() {
    const plots = [...redrawn];
    redrawn.clear();
    plots.filter((plot) => plot._fullLayout?._size).forEach(part);
  }
  new MutationObserver((changes) => {
    for (const { target } of changes) {
      const plot = !target.closest(".hoverlayer") && target.closest(".js-plotly-plot");
      if (plot && !redrawn.size) requestAnimationFrame(partRedrawn);
      if (plot) redrawn.add(plot);
    }
  }).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["x", "y"] });
})();
