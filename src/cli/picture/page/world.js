// The world on its canvas, and the camera that the user moves.

function createWorld(canvas, data, shows) {
  const context = canvas.getContext("2d");
  const backdrop = document.createElement("canvas");
  const home = () => ({ zoom: 1, pan: [0, 0], turn: data.angles[0], height: data.angles[1] });
  const camera = home();
  let [drawn, moment] = ["", 0];
  const redraw = () => ((drawn = ""), show());
  const view = (data.scene.axes.length === 3 ? spatialView : flatView)(canvas, camera, data, redraw);
  const pen = createPen(context, view);
  const motion = createMotion(pen, data);

  // All but the robot is kept as a picture for as long as the camera stays.
  function show(share = moment) {
    moment = share;
    const [width, tall, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    if (width * tall === 0) return;
    const setting = JSON.stringify([width, tall, density, camera, shows("tree"), shows("ghosts")]);
    [canvas.width, canvas.height] = [width * density, tall * density];
    if (setting === drawn) context.drawImage(backdrop, 0, 0);
    context.scale(density, density);
    if (setting !== drawn) {
      view.drawScene(pen, motion, shows);
      [backdrop.width, backdrop.height, drawn] = [canvas.width, canvas.height, setting];
      backdrop.getContext("2d").drawImage(canvas, 0, 0);
    }
    view.drawRobot(pen, motion, motion.poseAt(moment));
  }

  function drag(right, down, pans) {
    if (pans || !view.isSpatial) {
      camera.pan = [camera.pan[0] + right, camera.pan[1] + down];
    } else {
      camera.turn += 0.008 * right;
      camera.height = clamp(camera.height + 0.008 * down, -Math.PI / 2, Math.PI / 2);
    }
    show();
  }

  // Zooms so that what is at `pixel` stays there.
  function zoom(factor, pixel = view.center()) {
    const change = clamp(camera.zoom * factor, 0.4, 200) / camera.zoom;
    const offset = view.center().map((middle, axis) => pixel[axis] - middle);
    camera.pan = camera.pan.map((pan, axis) => offset[axis] + change * (pan - offset[axis]));
    camera.zoom *= change;
    show();
  }

  function reset() {
    Object.assign(camera, home());
    show();
  }

  const grips = new Map();
  const place = (event) => [event.offsetX, event.offsetY];
  canvas.onpointerdown = (event) => {
    grips.set(event.pointerId, place(event));
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => grips.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const [from, to] = [grips.get(event.pointerId), place(event)];
    if (!from) return;
    const other = [...grips.values()].find((grip) => grip !== from);
    grips.set(event.pointerId, to);
    const gap = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    if (other) zoom(gap(to) / gap(from), mix(other, to, 0.5));
    drag((to[0] - from[0]) / grips.size, (to[1] - from[1]) / grips.size, Boolean(other) || event.shiftKey || event.buttons > 1);
  };
  canvas.oncontextmenu = view.isSpatial ? (event) => event.preventDefault() : null;
  canvas.ondblclick = reset;
  canvas.onwheel = (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), place(event));
  };
  canvas.onkeydown = (event) => {
    const step = { ArrowLeft: [-16, 0], ArrowRight: [16, 0], ArrowUp: [0, -16], ArrowDown: [0, 16] }[event.key];
    const factor = { "+": 1.25, "=": 1.25, "-": 0.8 }[event.key];
    if ((!step && !factor) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (step) drag(...step, event.shiftKey);
    else zoom(factor);
  };
  new ResizeObserver(() => show()).observe(canvas);
  return { show, reset };
}
