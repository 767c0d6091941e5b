"use strict";
// Steps through a cascade on the network, with and without the devices.

const GRID = DATA.panel;
const [PALE, INK, ORANGE, RED, GREEN, PURPLE] = ["#c3ccd5", "#1b2733", "#ec8f2b", "#c0201f", "#2e7d5b", "#7b5ea7"];
const LABELLED_BUSES = 130;
const control = (name) => document.getElementById(`replay-${name}`);
const coordinates = (points) => ({ x: points.map((point) => point[0]), y: points.map((point) => point[1]) });
const middle = (line) => GRID.paths[line][1];
const megawatts = (value) => `${number(value, Math.abs(value) < 100 ? 1 : 0)} MW`;

function segments(lines, color, width, dash = "solid") {
  const points = lines.flatMap((line) => [...GRID.paths[line], [null, null]]);
  return { ...coordinates(points), mode: "lines", line: { color, width, dash }, hoverinfo: "skip" };
}

function dots(points, hovertext, marker) {
  return { ...coordinates(points), mode: "markers", marker, hovertext: hovertext.map(forPlotly), hoverinfo: "text" };
}

function buses(some, state, marker) {
  return dots(some.map((bus) => GRID.places[bus]), some.map((bus) => `Bus ${GRID.buses[bus]}${state}`), marker);
}

/** The ranges of x and y around every line that is lost or trips after this contingency. */
function surroundings(event) {
  const trips = Object.values(event.modes).flat().map((frame) => frame.trips).filter((line) => line !== null);
  const points = control("near").checked ? [...event.lost, ...trips].flatMap((line) => GRID.paths[line]) : GRID.places;
  return Object.values(coordinates(points)).map((values) => {
    const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    const margin = Math.max(0.06 * (high - low), 0.1);
    return [low - margin, high + margin];
  });
}

function drawStage(side, event, mode, stage) {
  const frames = event.modes[mode].slice(0, stage + 1);
  const now = frames.at(-1);
  const lost = new Set([...event.lost, ...frames.slice(0, -1).map((frame) => frame.trips)].flatMap((line) => GRID.windings[line] ?? [line]));
  const [dark, shed] = ["dark", "shed"].map((state) => frames.flatMap((frame) => frame[state]));
  const [across, up] = surroundings(event);
  const inView = [...GRID.places.keys()].filter((bus) => [across, up].every(([low, high], i) => GRID.places[bus][i] >= low && GRID.places[bus][i] <= high));
  const labels = inView.length > LABELLED_BUSES ? {} : { mode: "markers+text", text: inView.map((bus) => String(GRID.buses[bus])), textposition: "top center", textfont: { size: 10 } };
  const devices = mode === "bypass" ? [] : GRID.devices;
  const overloaded = now.over.map(([line]) => line);
  draw(control(side), {
    data: [
      segments([...GRID.lines.keys()].filter((line) => !lost.has(line)), PALE, 1.2),
      segments([...lost], INK, 1.6, "dot"),
      segments(overloaded, ORANGE, 3.5),
      segments(now.trips === null ? [] : [now.trips], RED, 5),
      { ...buses(inView, "", { color: "#9aa5b1", size: labels.text ? 6 : 2.5 }), ...labels },
      buses(shed, ": sheds load", { color: PURPLE, size: labels.text ? 9 : 4 }),
      buses(dark, ": de-energised", { color: INK, size: labels.text ? 10 : 5 }),
      dots(overloaded.map(middle), now.over.map(overload), { opacity: 0, size: 12 }),
      dots(devices.map(([, line]) => middle(line)), devices.map(([name]) => name), { color: GREEN, size: 12, symbol: "diamond" }),
    ],
    layout: { showlegend: false, hovermode: "closest", xaxis: { visible: false, range: across }, yaxis: { visible: false, range: up } },
  });
  control(`${side}-note`).textContent = story(now, frames.length, devices);
}

function overload([line, flow, loading]) {
  return `${GRID.lines[line]} carries ${megawatts(flow)}, ${number(100 * loading)}% of its rating`;
}

function story(frame, stage, devices) {
  const others = frame.over.slice(1, 6).map(([line]) => GRID.lines[line]);
  const more = frame.overloads - 1 - others.length;
  const turned = devices.flatMap(([name], i) => (frame.devices[i][0] ? [`${name} adds ${number(frame.devices[i][0], 1)}°.`] : []));
  return [
    frame.trips === null ? `Settled after ${stage - 1} trip${stage === 2 ? "" : "s"}.` : `Stage ${stage}: ${overload(frame.over[0])}, and trips at ${number(frame.seconds, 1)} s.`,
    others.length ? `Also overloaded: ${others.join(", ")}${more ? ` and ${more} more` : ""}.` : "",
    ...turned,
    frame.load_lost ? `${megawatts(frame.load_lost)} of load is lost.` : "No load is lost.",
  ].join(" ");
}

function show(move = 0) {
  const event = GRID.events[control("event").selectedIndex];
  const mode = control("mode")?.value ?? "bypass";
  const slider = control("stage");
  slider.max = Math.max(event.modes.bypass.length, event.modes[mode].length) - 1;
  slider.value = slider.valueAsNumber + move;
  control("back").disabled = slider.value === "0";
  control("next").disabled = slider.value === slider.max;
  drawStage("without", event, "bypass", slider.valueAsNumber);
  if (control("mode")) drawStage("with", event, mode, slider.valueAsNumber);
}

control("event").append(...GRID.events.map(({ name, modes }) => element("option", {}, `${name.slice(0, 40)}: ${megawatts(modes.bypass.at(-1).load_lost)}`)));
control("mode")?.append(...Object.keys(GRID.events[0].modes).filter((mode) => mode !== "bypass").sort((a, b) => (b === "commanded") - (a === "commanded")).map((value) =>
  element("option", { value }, value === "commanded" ? "in communication" : `links down: ${GRID.behaviours[value]}`)));
control("event").addEventListener("change", () => { control("stage").value = 0; show(); });
for (const name of ["stage", "mode", "near"]) control(name)?.addEventListener("input", () => show());
control("back").addEventListener("click", () => show(-1));
control("next").addEventListener("click", () => show(1));
control("stage").value = 0;
show();
