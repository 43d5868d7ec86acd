// A flat world, seen from above, within axes that follow the camera.

function flatView(canvas, camera, { scene, palette }, redraw) {
  const [left, top, right, bottom] = [58, 26, 12, 38];
  const size = () => [canvas.clientWidth - left - right, canvas.clientHeight - top - bottom].map((side) => Math.max(side, 1));
  const middle = scene.view.map(([low, high]) => (low + high) / 2);
  let [scales, origin] = [[], []];
  const project = (point) => [origin[0] + scales[0] * (point[0] - middle[0]), origin[1] - scales[1] * (point[1] - middle[1])];
  const image = scene.map && Object.assign(new Image(), { onload: redraw, src: scene.map.address });

  function clipped({ context }, [x, y, width, height], draw) {
    context.save();
    context.beginPath();
    context.rect(x, y, width, height);
    context.clip();
    draw();
    context.restore();
  }

  // The part of the world that is on the screen, as [x, y, width, height].
  function floor() {
    const [[x0, y1], [x1, y0]] = [0, 1].map((end) => project(scene.view.map((range) => range[end])));
    const [width, height] = size();
    const [[x, farX], [y, farY]] = [[x0, x1].map((x) => clamp(x, left, left + width)), [y0, y1].map((y) => clamp(y, top, top + height))];
    return [x, y, farX - x, farY - y];
  }

  function drawAxes(pen, [x, y, width, height]) {
    const [note, name] = [{ colour: palette.muted }, { colour: palette.ink, font: "italic 13px" }];
    const along = (pixel) => middle[0] + (pixel - origin[0]) / scales[0];
    const up = (pixel) => middle[1] - (pixel - origin[1]) / scales[1];
    const grid = [];
    for (const value of ticks(along(x), along(x + width), Math.ceil(width / 90))) {
      const [at] = project([value, 0]);
      pen.text(brief(value, 12), [at, y + height + 12], note);
      grid.push([[at, y], [at, y + height]]);
    }
    for (const value of ticks(up(y + height), up(y), Math.ceil(height / 90))) {
      const [, at] = project([0, value]);
      pen.text(brief(value, 12), [x - 6, at], { ...note, align: "right" });
      grid.push([[x, at], [x + width, at]]);
    }
    if (!image) pen.strokes(grid, { stroke: palette.grid });
    pen.text(scene.axes[0], [x + width / 2, y + height + 29], name);
    pen.text(scene.axes[1], [x, y - 13], name);
  }

  function drawMap({ context }) {
    const [[x, y], along, across] = scene.map.corners.map(project);
    context.save();
    context.transform(along[0] - x, along[1] - y, across[0] - x, across[1] - y, x, y);
    context.imageSmoothingEnabled = Math.hypot(along[0] - x, along[1] - y) < 2;
    context.drawImage(image, 0, 0);
    context.restore();
  }

  const everywhere = () => true;
  const onScreen = (pen, draw) => clipped(pen, [left - 24, top - 24, size()[0] + 48, size()[1] + 48], draw);
  return {
    isSpatial: false,
    project,
    scale: () => scales[1],
    center: () => [left + size()[0] / 2, top + size()[1] / 2],

    drawScene(pen, motion, shows) {
      const fits = size().map((side, axis) => side / (scene.view[axis][1] - scene.view[axis][0]));
      scales = fits.map((fit) => camera.zoom * (scene.over_time ? fit : Math.min(...fits)));
      origin = this.center().map((pixel, axis) => pixel + camera.pan[axis]);
      const [frame, border] = [floor(), new Path2D()];
      border.rect(...frame);
      pen.paint(border, { fill: scene.map?.outside ?? palette.floor });
      drawAxes(pen, frame);
      clipped(pen, frame, () => {
        if (image?.complete) drawMap(pen);
        if (shows("tree")) motion.drawTree();
        motion.drawZones();
        for (const shape of scene.shapes) pen.shape(shape, { fill: palette.obstacle, stroke: palette.ink, width: 0.7 });
      });
      pen.paint(border, { stroke: palette.frame });
      clipped(pen, [left, top, ...size()], () => {
        motion.drawPath(everywhere);
        motion.drawGhosts(everywhere, shows("ghosts"));
      });
    },

    drawRobot(pen, motion, pose) {
      onScreen(pen, () => {
        motion.drawRobot(pose, everywhere);
        motion.drawMarks(everywhere);
      });
    },
  };
}
