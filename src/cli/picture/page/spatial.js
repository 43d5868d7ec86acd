// A spatial world, seen from wherever the camera is, with obstacles of tinted glass.

// The faces of a prism, each with its outward unit normal.
function facesOf({ points }) {
  const [base, top] = [points.slice(0, points.length / 2), points.slice(points.length / 2)];
  const sides = base.map((corner, k) => [base.at(k - 1), corner, top[k], top.at(k - 1)]);
  return [...sides, [...base].reverse(), top].map((corners) => {
    const [a, b] = [1, 2].map((k) => minus(corners[k], corners[0]));
    const normal = [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
    return { corners, normal: normal.map((value) => value / (Math.hypot(...normal) || 1)) };
  });
}

function spatialView(canvas, camera, { scene, palette, angles, light }) {
  const room = [0, 1].map((end) => scene.view.map((range) => range[end]));
  const middle = mix(...room, 0.5);
  const sides = minus(room[1], room[0]);
  const shapes = scene.shapes.map((shape) => ({ ...shape, middle: centroid(shape.points), faces: shape.points.length > 2 && facesOf(shape) }));
  // The camera's axes: to the right, down, and away.
  const axesAt = (turn, height) => [
    [Math.cos(turn), -Math.sin(turn), 0],
    [-Math.sin(turn) * Math.sin(height), -Math.cos(turn) * Math.sin(height), -Math.cos(height)],
    [Math.sin(turn) * Math.cos(height), Math.cos(turn) * Math.cos(height), -Math.sin(height)],
  ];
  const spans = axesAt(...angles).map((axis) => dot(axis.map(Math.abs), sides));
  let [axes, scale, origin] = [[], 1, []];

  function project(point) {
    const relative = minus(point, middle);
    return [origin[0] + scale * dot(axes[0], relative), origin[1] + scale * dot(axes[1], relative), dot(axes[2], relative)];
  }
  const front = (axis) => Number(axes[2][axis] < 0);
  const onFloor = ([x, y]) => [x, y, room[0][2]];
  const changed = (point, axis, value) => point.map((own, k) => (k === axis ? value : own));

  // Whether `shape` is between `point` and the camera.
  function hides({ points, radius, faces }, point) {
    if (!faces) {
      const [from, to] = [points[0], points.at(-1)].map((end) => axes.map((axis) => dot(axis, minus(end, point))));
      const along = changed(minus(to, from), 2, 0);
      const [x, y, depth] = mix(from, to, clamp(-dot(from, along) / dot(along, along) || 0, 0, 1));
      return depth < 0 && Math.hypot(x, y) < radius;
    }
    let [enters, leaves] = [0, Infinity];
    for (const { corners, normal } of faces) {
      const [room, rate] = [dot(normal, minus(corners[0], point)), -dot(normal, axes[2])];
      if (rate < 0) enters = Math.max(enters, room / rate);
      else if (rate > 0 || room < 0) leaves = Math.min(leaves, room / Math.abs(rate));
      if (enters > leaves) return false;
    }
    return true;
  }
  const isHidden = (point) => shapes.some((shape) => hides(shape, point));
  const isSeen = (point) => !isHidden(point);

  // Writes beside a point of the room's edge, away from its middle along `axis`.
  function label(pen, text, point, axis, gap, style) {
    const [[x, y], [inX, inY]] = [project(point), project(changed(point, axis, middle[axis]))];
    const length = Math.hypot(x - inX, y - inY) || 1;
    pen.text(text, [x + (gap * (x - inX)) / length, y + (gap * (y - inY)) / length], style);
  }

  function drawRoom(pen) {
    const back = [0, 1, 2].map((axis) => room[1 - front(axis)][axis]);
    const forward = (point, axis) => changed(point, axis, room[front(axis)][axis]);
    for (const [u, v] of [[0, 1], [1, 2], [2, 0]]) {
      const wall = [back, forward(back, u), forward(forward(back, u), v), forward(back, v), back];
      pen.lines([wall], { stroke: palette.frame, fill: palette.floor });
    }
    for (const axis of [0, 1, 2]) {
      const others = axis < 2 ? [1 - axis, 2] : [0, 1];
      const [edge, far] = others.map((other) => forward(back, other));
      for (const value of ticks(...scene.view[axis], 4)) {
        pen.lines([[edge, back, far].map((point) => changed(point, axis, value))], { stroke: faint(palette.frame, 0.25) });
        if (axis < 2 || value > room[0][2]) label(pen, brief(value, 10), changed(edge, axis, value), others[0], 18, { colour: palette.muted });
      }
      label(pen, scene.axes[axis], changed(edge, axis, middle[axis]), others[0], 52, { colour: palette.ink, font: "italic 13px" });
    }
  }

  function drawObstacle(pen, shape) {
    const stroke = faint(palette.ink, 0.45);
    if (!shape.faces) return pen.shape(shape, { stroke, fill: pen.shine(shape, faint(palette.grid, 0.6), faint(palette.obstacle, 0.6)) });
    const isRound = shape.faces.length > 6;
    for (const { corners, normal } of shape.faces.filter((face) => dot(face.normal, axes[2]) < 0)) {
      const fill = faint(palette.obstacle, 0.5 - 0.28 * dot(normal, light));
      pen.lines([[...corners, corners[0]]], { fill, stroke: isRound && corners.length === 4 ? null : stroke });
    }
    if (isRound) pen.shape(shape, { stroke });
  }

  return {
    isSpatial: true,
    project,
    scale: () => scale,
    center: () => [canvas.clientWidth / 2, canvas.clientHeight / 2 - 10],

    drawScene(pen, motion, shows) {
      axes = axesAt(camera.turn, camera.height);
      scale = camera.zoom * Math.max(1e-9, Math.min((canvas.clientWidth - 150) / spans[0], (canvas.clientHeight - 90) / spans[1]));
      origin = this.center().map((pixel, axis) => pixel + camera.pan[axis]);
      drawRoom(pen);
      if (shows("tree")) motion.drawTree();
      pen.lines([scene.path.map(onFloor)], { stroke: faint(palette.ink, 0.2), width: 2 });
      pen.lines(scene.marks.map(({ at }) => [at, onFloor(at)]), { stroke: faint(palette.ink, 0.3), width: 0.8 });
      motion.drawZones();
      motion.drawGhosts(isHidden, shows("ghosts"));
      motion.drawHiddenPath(isHidden);
      shapes.sort((a, b) => dot(axes[2], minus(b.middle, a.middle))).forEach((shape) => drawObstacle(pen, shape));
      motion.drawPath(isSeen);
      motion.drawGhosts(isSeen, shows("ghosts"));
    },

    drawRobot(pen, motion, pose) {
      pen.lines([[pose.at, onFloor(pose.at)]], { stroke: faint(palette.ink, isSeen(pose.at) ? 0.5 : 0.2) });
      motion.drawRobot(pose, isSeen);
      motion.drawMarks(isSeen);
    },
  };
}
