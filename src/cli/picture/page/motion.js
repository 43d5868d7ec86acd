// The tree, the robot, its trajectory and its marks, in either view.

function createMotion(pen, { scene, palette }) {
  const { robot, path, shades, marks } = scene;
  const { view } = pen;

  // The bodies of a pose, the furthest first.
  function bodiesOf(pose) {
    const bodies = robot.bodies.map((body) => ({ ...body, points: pose.points.slice(body.points.start, body.points.end) }));
    const depth = (body) => view.project(centroid(body.points))[2] ?? 0;
    return bodies.sort((a, b) => depth(b) - depth(a));
  }

  function drawMargin(pose) {
    if (robot.margin === 0) return;
    const all = new Path2D();
    for (const { points, radius } of bodiesOf(pose)) all.addPath(pen.outline(points, radius + robot.margin));
    pen.paint(all, { fill: faint(palette.margin, 0.4) });
  }

  function drawBody(body, style) {
    pen.shape(body, style);
    pen.lines(body.edges.map((edge) => edge.map((end) => body.points[end])), { ...style, fill: null });
  }

  function drawHeading({ at, heading }, pixels, style) {
    if (!heading) return;
    const length = Math.max(robot.bodies[0].radius, pixels / view.scale());
    const [from, to] = [at, at.map((value, axis) => value + length * heading[axis])].map(view.project);
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
    const barb = (side) => [to[0] - 0.4 * pixels * Math.cos(angle + side), to[1] - 0.4 * pixels * Math.sin(angle + side)];
    pen.strokes([[from, to], [barb(-0.5), to, barb(0.5)]], style);
  }

  // The runs of the path whose points are in `layer`.
  function runsOf(layer) {
    const runs = [];
    shades.forEach((_, k) => {
      if (layer(path[k])) runs.at(-1)?.at(-1) === k ? runs.at(-1).push(k + 1) : runs.push([k, k + 1]);
    });
    return runs;
  }

  return {
    drawTree() {
      const stroke = faint(palette.tree, clamp(4 / Math.sqrt(scene.tree.length), 0.1, 0.4));
      for (const branch of scene.tree) pen.lines([branch], { stroke, width: 0.7 });
    },

    drawZones() {
      for (const { role, zone } of marks) {
        if (zone) pen.shape(zone, { fill: faint(palette[role], 0.12), stroke: palette[role], dash: [4, 4] });
      }
    },

    // The robot at its two ends, and with `showsAll` at poses between them.
    drawGhosts(layer, showsAll) {
      // Outlines of many small bodies would hide the world.
      const weight = robot.bodies.length > 8 ? 0.3 : 1;
      robot.ghosts.forEach((pose, index) => {
        const role = index === 0 ? "start" : index === robot.ghosts.length - 1 ? "goal" : "robot";
        if (role === "robot" && !showsAll) return;
        const opacity = role === "robot" ? 0.35 : 0.8;
        const style = { fill: faint(palette[role], 0.18 * opacity), stroke: faint(palette[role], opacity * weight) };
        for (const body of bodiesOf(pose)) if (layer(centroid(body.points))) drawBody(body, style);
        if (layer(pose.at)) drawHeading(pose, 13, { stroke: faint(palette.ink, opacity), width: 1.2 });
      });
    },

    drawHiddenPath(layer) {
      pen.lines(runsOf(layer).map((run) => run.map((k) => path[k])), { stroke: palette.robot, width: 2.2, dash: [0.1, 5] });
    },

    drawPath(layer) {
      const runs = runsOf(layer);
      pen.lines(runs.map((run) => run.map((k) => path[k])), { stroke: "#ffffffb3", width: 5 });
      for (const k of runs.flatMap((run) => run.slice(0, -1))) {
        pen.lines([[path[k], path[k + 1]]], { stroke: palette.speeds[shades[k]], width: 3 });
      }
      pen.lines([scene.driven], { stroke: palette.ink, width: 1.2, dash: [1, 3] });
    },

    // The pose at this share of the plan's duration.
    poseAt(share) {
      const place = share * (robot.poses.length - 1);
      const [from, to] = [Math.floor(place), Math.ceil(place)].map((index) => robot.poses[index]);
      const between = (a, b) => a && mix(a, b, place % 1);
      const points = from.points.map((point, index) => between(point, to.points[index]));
      return { at: between(from.at, to.at), heading: between(from.heading, to.heading), points };
    },

    // What is not `seen`, as it is behind an obstacle, is pale and dashed.
    drawRobot(pose, isSeen) {
      drawMargin(pose);
      for (const body of bodiesOf(pose)) {
        const fill = view.isSpatial ? pen.shine(body, "#c7d2fe", faint(palette.robot, 0.9)) : faint(palette.robot, 0.45);
        const hidden = { fill: faint(palette.robot, 0.12), stroke: faint(palette.robot, 0.5), dash: [2, 3] };
        drawBody(body, isSeen(centroid(body.points)) ? { fill, stroke: palette.robot, width: view.isSpatial ? 0.7 : 1.5 } : hidden);
      }
      const ink = faint(palette.ink, isSeen(pose.at) ? 1 : 0.4);
      drawHeading(pose, 22, { stroke: ink, width: 2 });
      pen.dot(pose.at, robot.bodies.length > 1 || pose.points.length > 1 ? 3 : 8, { stroke: ink, width: 2 });
    },

    drawMarks(isSeen) {
      for (const { role, label, at } of marks) {
        const [fill, stroke] = isSeen(at) ? [palette[role], "#fff"] : ["#fff", palette[role]];
        const [x, y] = view.project(at);
        pen.dot(at, 5, { fill, stroke, width: 1.5 });
        pen.text(label, [x, y + (role === "goal" ? 19 : -18)], { font: "600 12px", colour: palette[role], halo: true });
      }
    },
  };
}
