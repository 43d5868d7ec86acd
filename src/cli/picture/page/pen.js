// Drawing on the canvas, in the world's coordinates.

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const mix = (a, b, share) => a.map((value, axis) => value + share * (b[axis] - value));
const centroid = (points) => points.reduce((mean, point, index) => mix(mean, point, 1 / (index + 1)));
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const faint = (colour, opacity) => colour + Math.round(255 * opacity).toString(16).padStart(2, "0");

// Positive if the way from a over b to c turns clockwise on the screen.
const bend = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
const area = (corners) => corners.reduce((sum, corner, k) => sum + bend(corners[0], corners.at(k - 1), corner), 0);

function hull(points) {
  if (points.length < 3) return points;
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const chain = (run) => {
    const kept = [];
    for (const point of run) {
      while (kept.length > 1 && bend(kept.at(-2), kept.at(-1), point) <= 0) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  return [...chain(sorted), ...chain(sorted.reverse())];
}

// `view` has `project(point)`, `scale()` in pixels to a unit of length, and `isSpatial`.
function createPen(context, view) {
  function paint(path, { stroke, width = 1, fill, dash = [] }) {
    if (fill) {
      context.fillStyle = fill;
      context.fill(path);
    }
    if (!stroke) return;
    Object.assign(context, { strokeStyle: stroke, lineWidth: width, lineCap: "round", lineJoin: "round" });
    context.setLineDash(dash);
    context.stroke(path);
  }

  function strokes(all, style) {
    const path = new Path2D();
    for (const line of all) line.forEach(([x, y], index) => path[index ? "lineTo" : "moveTo"](x, y));
    paint(path, style);
  }

  // The path round all that is within `radius` of what `points` span.
  function outline(points, radius) {
    const [path, pixels] = [new Path2D(), radius * view.scale()];
    const corners = view.isSpatial ? hull(points.map(view.project)) : points.map(view.project);
    if (area(corners) < 0) corners.reverse();
    const outward = (from, to) => Math.atan2(from[0] - to[0], to[1] - from[1]);
    const isRound = corners.every(([x, y]) => x === corners[0][0] && y === corners[0][1]);
    if (isRound) path.arc(corners[0][0], corners[0][1], pixels, 0, 2 * Math.PI);
    (isRound ? [] : corners).forEach((corner, k) => {
      const [before, after] = [corners.at(k - 1), corners[(k + 1) % corners.length]];
      const turn = [outward(before, corner), outward(corner, after)];
      const isConvex = corners.length === 2 || bend(before, corner, after) > 0;
      if (isConvex && pixels > 0) path.arc(corner[0], corner[1], pixels, ...turn);
      else for (const angle of turn) path.lineTo(corner[0] + pixels * Math.cos(angle), corner[1] + pixels * Math.sin(angle));
    });
    path.closePath();
    return path;
  }

  function text(words, [x, y], { font = "11px", colour, align = "center", halo = false }) {
    Object.assign(context, { font: `${font} Inter, "Segoe UI", Arial, sans-serif`, textAlign: align, textBaseline: "middle" });
    Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 3 });
    context.setLineDash([]);
    if (halo) context.strokeText(words, x, y);
    context.fillText(words, x, y);
  }

  return {
    context,
    view,
    paint,
    strokes,
    outline,
    text,
    lines: (all, style) => strokes(all.map((line) => line.map(view.project)), style),
    shape: ({ points, radius }, style) => paint(outline(points, radius), style),
    dot: (point, pixels, style) => paint(outline([point], pixels / view.scale()), style),
    // A fill that makes a ball look round.
    shine({ points, radius }, light, dark) {
      if (points.length > 1) return dark;
      const [[x, y], pixels] = [view.project(points[0]), radius * view.scale()];
      const shine = context.createRadialGradient(x - 0.3 * pixels, y - 0.4 * pixels, 0, x, y, 1.2 * pixels);
      shine.addColorStop(0, light);
      shine.addColorStop(1, dark);
      return shine;
    },
  };
}
