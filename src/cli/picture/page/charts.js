// Charts of one quantity against time.

function element(parent, tag, attributes = {}, text = "") {
  const isMarkup = ["figure", "figcaption", "b", "span", "option"].includes(tag);
  const node = isMarkup ? document.createElement(tag) : document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function brief(value, digits = 4) {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  return (size > 0 && size < 1e-4 ? rounded.toExponential() : String(rounded)).replace("-", "−");
}

// About `count` round values from `low` to `high`.
function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => 1.4 * factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const values = Array.from({ length: 4 * count }, (_, index) => (first + index) * step);
  return values.filter((value) => value <= high + 1e-9 * step);
}

// The range of `values` and a margin, never empty.
function padded(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-9 * size ? 0.06 * (high - low) : 0.1 * size || 1;
  return [low - margin, high + margin];
}

// Adds an empty figure. All of a grid's figures must be there before any is measured.
function figure(parent, name) {
  const node = element(parent, "figure");
  const caption = element(node, "figcaption");
  element(caption, "b", { title: name }, name);
  return { readout: element(caption, "span"), svg: element(node, "svg", { role: "img", "aria-label": name }) };
}

// Draws a grid, labels and a curve. `marks` are the [value, label] pairs along the bottom.
function plot(svg, height, [start, end], [low, high], marks, points) {
  svg.setAttribute("height", height);
  const levels = ticks(low, high, height / 30).map((value) => [value, brief(value, 10)]);
  const left = Math.max(32, 8 + 6 * Math.max(...levels.map(([, label]) => label.length)));
  const [right, top, bottom] = [svg.getBoundingClientRect().width - 4, 4, height - 16];
  const x = (value) => left + ((value - start) / (end - start)) * (right - left);
  const y = (value) => bottom - ((value - low) / (high - low)) * (bottom - top);
  const rule = (value, style) => element(svg, "path", { class: style, d: `M${left},${y(value)}H${right}` });
  for (const [value, label] of levels) {
    rule(value, "grid");
    element(svg, "text", { x: left - 5, y: y(value) + 3, "text-anchor": "end" }, label);
  }
  for (const [value, label] of marks) {
    element(svg, "path", { class: "grid", d: `M${x(value)},${top}V${bottom}` });
    element(svg, "text", { x: x(value), y: height - 3, "text-anchor": "middle" }, label);
  }
  const line = "M" + points.map(([a, b]) => `${x(a).toFixed(1)},${y(b).toFixed(1)}`).join(" ");
  const base = y(Math.min(Math.max(0, low), high));
  element(svg, "path", { class: "area", d: `${line}V${base}H${x(points[0][0])}z` });
  element(svg, "path", { class: "curve", d: line });
  return { x, y, rule, top, bottom, left, right };
}

// Draws a state, an input or a constraint with its bounds, and returns a function that moves its cursor.
function drawChannel({ svg, readout }, channel, times, seek) {
  const duration = times.at(-1) || 1;
  const limits = channel.bounds.filter((end) => end !== null);
  const range = padded([...channel.values, ...limits]);
  const marks = ticks(0, duration, 4).map((time) => [time, `${brief(time)} s`]);
  const points = times.map((time, index) => [time, channel.values[index]]);
  const { x, y, rule, top, bottom, left, right } = plot(svg, 84, [0, duration], range, marks, points);
  for (const limit of limits) element(rule(limit, "limit"), "title", {}, `bound ${limit}`);
  const cursor = element(svg, "path", { class: "cursor" });
  const spot = element(svg, "circle", { class: "dot", r: 3.5 });
  svg.onpointerdown = svg.onpointermove = (event) => {
    if (event.buttons) seek((event.clientX - svg.getBoundingClientRect().left - left) / (right - left));
  };
  const decimals = Math.min(20, Math.max(0, 3 - Math.floor(Math.log10(range[1] - range[0]))));
  return (time, interpolate) => {
    const value = interpolate((index) => channel.values[index]);
    cursor.setAttribute("d", `M${x(time)},${top}V${bottom}`);
    spot.setAttribute("cx", x(time));
    spot.setAttribute("cy", y(value));
    readout.textContent = `${brief(Number(value.toFixed(decimals)), 12)} ${channel.unit}`;
  };
}

// Draws the best cost so far, on a logarithmic axis of time.
function drawHistory(parent, history, elapsed) {
  if (history.length === 0) return;
  const { svg, readout } = figure(parent, "best cost so far");
  const place = (seconds) => Math.log10(Math.max(seconds, 1e-6));
  const start = place(history[0].elapsed) - 0.15;
  const end = Math.max(place(elapsed), place(history.at(-1).elapsed), start + 1);
  const label = (power) => (power < -3 ? `${10 ** (power + 6)} µs` : power < 0 ? `${10 ** (power + 3)} ms` : `${10 ** power} s`);
  const marks = ticks(start, end, Math.ceil(end - start)).filter(Number.isInteger).map((power) => [power, label(power)]);
  const steps = history.flatMap((entry, index) => [
    [place(entry.elapsed), entry.cost],
    [index + 1 < history.length ? place(history[index + 1].elapsed) : end, entry.cost],
  ]);
  const { x, y } = plot(svg, 140, [start, end], padded(history.map((entry) => entry.cost)), marks, steps);
  for (const entry of history) {
    const spot = element(svg, "circle", { class: "dot", r: 3, cx: x(place(entry.elapsed)), cy: y(entry.cost) });
    element(spot, "title", {}, `${brief(entry.cost, 6)} after ${brief(entry.elapsed, 3)} s`);
  }
  readout.textContent = `${brief(history[0].cost)} → ${brief(history.at(-1).cost)}`;
}
