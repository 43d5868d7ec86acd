// The two views of the world. Each returns a function that shows the robot at a position.

// A flat world is drawn already; only the robot moves.
function flatWorld(svg, { panel, robot_radius }) {
  const { ranges, corner, size } = panel;
  const scale = (axis) => size[axis] / (ranges[axis][1] - ranges[axis][0]);
  const robot = element(svg, "g", { id: "robot", visibility: "hidden" });
  const body = { fill: "#4338ca", "fill-opacity": 0.25, stroke: "#4338ca" };
  element(robot, "circle", { r: robot_radius * scale(1), ...body });
  element(robot, "circle", { r: 5, fill: "#fff", stroke: "#1e293b", "stroke-width": 2.5 });
  return (position) => {
    if (!position) return;
    const x = corner[0] + (position[0] - ranges[0][0]) * scale(0);
    const y = corner[1] + size[1] - (position[1] - ranges[1][0]) * scale(1);
    robot.setAttribute("transform", `translate(${x} ${y})`);
    robot.removeAttribute("visibility");
  };
}

// A spatial world is drawn afresh from wherever the camera is.
function spatialWorld(canvas, { scene, angles, colours, robot_radius }, showsTree) {
  const context = canvas.getContext("2d");
  const backdrop = document.createElement("canvas");
  const room = [0, 1].map((end) => scene.view.map((range) => range[end]));
  const middle = scene.view.map(([low, high]) => (low + high) / 2);
  const sides = scene.view.map(([low, high]) => high - low);
  // The most that the room can span across and up the picture, at the camera's first height.
  const floor = Math.hypot(sides[0], sides[1]);
  const upright = floor * Math.sin(angles[1]) + sides[2] * Math.cos(angles[1]);
  let [turn, height] = angles;
  let [zoom, scale, drawn, robot] = [1, 1, "", null];

  function project(point) {
    const [x, y, z] = point.map((value, axis) => value - middle[axis]);
    const right = x * Math.cos(turn) - y * Math.sin(turn);
    const ahead = x * Math.sin(turn) + y * Math.cos(turn);
    const up = ahead * Math.sin(height) + z * Math.cos(height);
    return [canvas.clientWidth / 2 + scale * right, canvas.clientHeight / 2 - scale * up];
  }
  const front = (axis) => Number([-Math.sin(turn), -Math.cos(turn), height][axis] > 0);
  const onFloor = (point) => point.with(2, room[0][2]);

  function face(corners, axis, side) {
    const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    const around = [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]];
    return around.map(([a, b]) => corners[side].with(u, corners[a][u]).with(v, corners[b][v]));
  }

  function paint(path, stroke, width, fill) {
    if (fill) {
      context.fillStyle = fill;
      context.fill(path);
    }
    Object.assign(context, { strokeStyle: stroke, lineWidth: width, lineCap: "round", lineJoin: "round" });
    context.stroke(path);
  }

  function lines(all, ...style) {
    const path = new Path2D();
    for (const line of all) line.forEach((point, index) => path[index ? "lineTo" : "moveTo"](...project(point)));
    paint(path, ...style);
  }

  function disc(center, radius, ...style) {
    const path = new Path2D();
    path.arc(...project(center), radius, 0, 2 * Math.PI);
    paint(path, ...style);
  }

  // Writes beside a point of the room's edge, away from its middle along `axis`.
  function label(text, point, axis, gap, font) {
    const [[x, y], [inX, inY]] = [project(point), project(point.with(axis, middle[axis]))];
    const length = Math.hypot(x - inX, y - inY) || 1;
    Object.assign(context, { font, fillStyle: "#64748b", textAlign: "center", textBaseline: "middle" });
    context.fillText(text, x + (gap * (x - inX)) / length, y + (gap * (y - inY)) / length);
  }

  function drawRoom() {
    const back = [0, 1, 2].map((axis) => room[1 - front(axis)][axis]);
    for (const axis of [0, 1, 2]) lines([face(room, axis, 1 - front(axis))], "#94a3b8", 1, "#f8fafc");
    for (const axis of [0, 1, 2]) {
      const others = axis < 2 ? [1 - axis, 2] : [0, 1];
      const [edge, far] = others.map((other) => back.with(other, room[front(other)][other]));
      for (const value of ticks(...scene.view[axis], 4)) {
        lines([[edge, back, far].map((point) => point.with(axis, value))], "#94a3b840", 1);
        if (axis < 2 || value > room[0][2]) label(brief(value, 10), edge.with(axis, value), others[0], 16, "11px sans-serif");
      }
      label(scene.axes[axis], edge.with(axis, middle[axis]), others[0], 40, "italic 14px sans-serif");
    }
  }

  function drawObstacle(shape) {
    if (shape.type === "box") {
      [0.36, 0.27, 0.17].forEach((opacity, axis) =>
        lines([face([shape.min, shape.max], axis, front(axis))], "#1e293b66", 1, `rgb(71 85 105 / ${opacity})`));
      return;
    }
    const [[x, y], radius] = [project(shape.center), shape.radius * scale];
    const shine = context.createRadialGradient(x - 0.3 * radius, y - 0.4 * radius, 0, x, y, 1.2 * radius);
    shine.addColorStop(0, "#e2e8f080");
    shine.addColorStop(1, "#47556999");
    disc(shape.center, radius, "#1e293b66", 1, shine);
  }

  function drawScene() {
    const { path, shades } = scene;
    drawRoom();
    if (showsTree()) scene.tree.forEach((branch) => lines([branch], "#38a3d130", 0.7));
    lines([path.map(onFloor)], "#1e293b38", 2);
    lines([scene.start, scene.goal].map((end) => [end, onFloor(end)]), "#1e293b55", 0.8);
    scene.shapes.forEach(drawObstacle);
    lines([path], "#ffffffbf", 5.5);
    shades.forEach((shade, index) => lines([path.slice(index, index + 2)], colours[shade], 3.2));
    lines([scene.driven], "#1e293b", 0.8);
    if (scene.goal_radius > 0) disc(scene.goal, scene.goal_radius * scale, "#e11d48", 1, "#e11d481a");
    disc(scene.goal, 6.5, "#fff", 2, "#e11d48");
    disc(scene.start, 6.5, "#fff", 2, "#059669");
  }

  // All but the robot is kept as a picture for as long as the camera stays.
  function show(position = robot) {
    robot = position;
    const [width, tall, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    const camera = [width, tall, density, turn, height, zoom, showsTree()].join();
    [canvas.width, canvas.height] = [width * density, tall * density];
    if (camera === drawn) context.drawImage(backdrop, 0, 0);
    context.scale(density, density);
    if (camera !== drawn) {
      scale = zoom * Math.min((width - 100) / floor, (tall - 90) / upright);
      drawScene();
      [backdrop.width, backdrop.height, drawn] = [canvas.width, canvas.height, camera];
      backdrop.getContext("2d").drawImage(canvas, 0, 0);
    }
    if (!robot) return;
    lines([[robot, onFloor(robot)]], "#1e293b99", 1);
    disc(robot, robot_radius * scale, "#4338ca", 1, "#4338ca40");
    disc(robot, 5, "#1e293b", 2.5, "#fff");
  }

  function orbit(right, down) {
    turn += 0.008 * right;
    height = Math.min(Math.PI / 2, Math.max(-Math.PI / 2, height + 0.008 * down));
    show();
  }
  let grip = null;
  canvas.onpointerdown = (event) => {
    grip = event;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (grip = null);
  canvas.onpointermove = (event) => {
    if (!grip) return;
    orbit(event.clientX - grip.clientX, event.clientY - grip.clientY);
    grip = event;
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [-12, 0], ArrowRight: [12, 0], ArrowUp: [0, -12], ArrowDown: [0, 12] }[event.key];
    if (!step) return;
    event.preventDefault();
    orbit(...step);
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    zoom = Math.min(20, Math.max(0.4, zoom * Math.exp(-0.001 * event.deltaY)));
    show();
  };
  return show;
}
