// One clock for the world and the charts.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { times } = data;
const duration = times.at(-1) ?? 0;
const groups = Object.keys(data.charts).filter(byId);
const world = createWorld(byId("world").firstElementChild, data, (layer) => byId(layer).checked);
let [now, playing, runs, cursors] = [0, false, 0, []];

function show() {
  if (times.length === 0) return world.show(0);
  const index = Math.min(times.length - 2, times.findLastIndex((time) => time <= now));
  const share = (now - times[index]) / (times[index + 1] - times[index]) || 0;
  const interpolate = (value) => value(index) + share * (value(index + 1) - value(index));
  world.show(now / duration || 0);
  for (const move of cursors) move(now, interpolate);
  byId("time").value = now / duration || 0;
  const decimals = Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(duration || 1))));
  byId("clock").textContent = `${now.toFixed(decimals)} s`;
}

function seek(share) {
  now = duration * Math.min(1, Math.max(0, share));
  show();
}

function play(on) {
  playing = on && duration > 0;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (playing && now >= duration) now = 0;
  let last = null;
  const run = ++runs;
  requestAnimationFrame(function advance(stamp) {
    if (!playing || run !== runs) return;
    seek((now + ((stamp - (last ?? stamp)) / 1000) * byId("rate").value) / duration);
    last = stamp;
    if (now < duration) requestAnimationFrame(advance);
    else play(false);
  });
}

const title = ({ name, unit }) => (unit ? `${name} (${unit})` : name);

function layOut() {
  if (times.length > 0) {
    for (const id of [...groups, "history"]) byId(id).replaceChildren();
    const figures = groups.flatMap((id) => data.charts[id].map((channel) => [figure(byId(id), title(channel)), channel]));
    cursors = figures.map(([empty, channel]) => drawChannel(empty, channel, times, seek));
    drawHistory(byId("history"), data.history, data.elapsed);
  }
  show();
}

if (times.length > 0) {
  // The usual rate is real time, unless the plan would then take under 2 s or over 20 s.
  const usual = 10 ** Math.ceil(Math.log10((duration || 10) / 20));
  for (const rate of [0.25, 0.5, 1, 2, 4].map((factor) => factor * usual)) {
    element(byId("rate"), "option", { value: rate }, `${brief(rate)}×`).selected = rate === usual;
  }
  byId("play").onclick = () => play(!playing);
  byId("time").oninput = (event) => seek(event.target.value);
}
byId("tree").onchange = byId("ghosts").onchange = show;
byId("tree").parentElement.hidden = data.scene.tree.length === 0;
byId("ghosts").parentElement.hidden = data.scene.robot.ghosts.length === 0;
byId("reset").onclick = world.reset;
addEventListener("resize", layOut);
layOut();
