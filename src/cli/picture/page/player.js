// One clock for the world and the charts.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { times } = data;
const duration = times.at(-1) ?? 0;
const stage = byId("world").firstElementChild;
const showRobot = data.scene ? spatialWorld(stage, data, () => byId("tree").checked) : flatWorld(stage, data);
let [now, playing, cursors] = [0, false, []];

function show() {
  if (times.length === 0) return showRobot(null);
  const index = Math.min(times.length - 2, times.findLastIndex((time) => time <= now));
  const share = (now - times[index]) / (times[index + 1] - times[index]) || 0;
  const interpolate = (value) => value(index) + share * (value(index + 1) - value(index));
  const position = data.position.map((state) => interpolate((k) => data.states[state].values[k]));
  showRobot(position.length === 1 ? [now, position[0]] : position);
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
  requestAnimationFrame(function advance(stamp) {
    if (!playing) return;
    seek((now + ((stamp - (last ?? stamp)) / 1000) * byId("rate").value) / duration);
    last = stamp;
    if (now < duration) requestAnimationFrame(advance);
    else play(false);
  });
}

function layOut() {
  if (times.length > 0) {
    for (const id of ["states", "inputs", "history"]) byId(id).replaceChildren();
    const figures = ["states", "inputs"].flatMap((id) => data[id].map((channel) => [figure(byId(id), channel.name), channel]));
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
byId("tree").onchange = (event) => {
  byId("world").classList.toggle("bare", !event.target.checked);
  show();
};
addEventListener("resize", layOut);
layOut();
