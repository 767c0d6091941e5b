"use strict";
// The report's map. While it moves, its last picture is moved, and it is drawn anew once it rests.

const INK = "#1b2733";
const MAP_LOOKS = {
  plain: { colour: "#9aa8b5", width: 1.5, radius: 2 },
  risk: { width: 2.5, radius: 3.5 },
  device: { colour: "#ffffff", edge: INK, width: 1, radius: 3 },
  flaw: { colour: "#b0189c", edge: "#ffffff", width: 3, radius: 4.5 },
  work: { colour: "#0f9d8a", width: 9, radius: 7, alpha: 0.3, isRing: true },
  chosen: { width: 8, radius: 11, alpha: 0.45, isRing: true },
};
const DEVICE_COLOURS = { breaker: INK, recloser: "#1f5f99", fuse: "#ffe28a", disconnect: "#ffffff", "open point": "#2e8b57", supply: "#7b4fc9" };
const LABELLED = 60, REST_MS = 120, REACH_PX = 12;

function unpacked(text, Kind) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Kind(bytes.buffer);
}

function distanceToSpan(x, y, x1, y1, x2, y2) {
  const dx = x2 - x1, dy = y2 - y1;
  const share = Math.max(0, Math.min(1, ((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - x1 - share * dx, y - y1 - share * dy);
}

class MapLayer {
  constructor(data, colours) {
    Object.assign(this, data, { style: MAP_LOOKS[data.look] });
    this.points = unpacked(data.points, Float32Array);
    this.starts = unpacked(data.starts, Uint32Array);
    this.owners = unpacked(data.owners, Uint32Array);
    this.names = data.columns[0].values;
    const heat = data.heat && unpacked(data.heat, Uint8Array);
    const kinds = data.look === "device" && this.column("device").values;
    const colourOf = (feature) => heat ? colours[heat[feature]] : kinds ? DEVICE_COLOURS[kinds[feature]] : this.style.colour;
    // The parts of one colour are one path, and the hottest are drawn last.
    this.byColour = new Map((heat ? colours : []).map((colour) => [colour, []]));
    this.owners.forEach((feature, part) => {
      const colour = colourOf(feature);
      if (!this.byColour.has(colour)) this.byColour.set(colour, []);
      this.byColour.get(colour).push(part);
    });
  }

  column(name) {
    return this.columns.find((column) => column.name === name);
  }

  partsOf(feature) {
    return [...this.owners.keys()].filter((part) => this.owners[part] === feature);
  }

  /** Left, bottom, right and top of these parts, or of all. */
  bounds(parts = this.owners.keys()) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const part of parts) {
      for (let i = 2 * this.starts[part]; i < 2 * this.starts[part + 1]; i++) {
        box[i % 2] = Math.min(box[i % 2], this.points[i]);
        box[2 + i % 2] = Math.max(box[2 + i % 2], this.points[i]);
      }
    }
    return box;
  }

  nearest(x, y, reach) {
    const { points: p, starts } = this;
    let best = null;
    for (let part = 0; part < this.owners.length; part++) {
      const first = starts[part], last = starts[part + 1] - 1;
      for (let i = first; i < Math.max(last, first + 1); i++) {
        const j = Math.min(i + 1, last);
        // A point is harder to hit than the line that it stands on.
        const away = distanceToSpan(x, y, p[2 * i], p[2 * i + 1], p[2 * j], p[2 * j + 1]) - (first === last) * reach / 2;
        if (away < (best?.away ?? reach / 2)) best = { layer: this, feature: this.owners[part], away };
      }
    }
    return best;
  }
}

class MapView {
  constructor(node, data) {
    Object.assign(this, { inKm: data.inKm, colours: data.colours, pointers: new Map(), chosen: null });
    this.layers = data.layers.map((layer) => new MapLayer(layer, data.colours));
    this.canvas = element("canvas", { tabIndex: 0, role: "application", ariaLabel: "Map. The arrow keys move it, plus and minus zoom, and Enter shows what is at its middle." });
    this.picture = element("canvas");
    this.details = element("div", { className: "map-details", hidden: true, ariaLive: "polite" });
    this.scaleBar = element("div", { className: "map-scale", hidden: !this.inKm });
    const button = (text, ariaLabel, onclick) => element("button", { type: "button", ariaLabel, onclick }, text);
    const search = element("input", { type: "search", placeholder: "Find by name", ariaLabel: "Find on the map", onchange: () => {
      search.setCustomValidity(!search.value || this.find(search.value) ? "" : "Nothing on the map has that name.");
      search.reportValidity();
    } });
    node.replaceChildren(
      element("div", { className: "controls" }, search, button("+", "Zoom in", () => this.zoom(2)), button("−", "Zoom out", () => this.zoom(0.5)), button("Show all", null, () => this.fit())),
      element("div", { className: "map-frame" }, this.canvas, this.details, this.scaleBar),
      element("div", { className: "map-legend" }, ...this.layers.map((layer) => this.legend(layer))));
    this.listen();
    new ResizeObserver(() => this.resize()).observe(this.canvas);
  }

  legend(layer) {
    const tick = element("input", { type: "checkbox", checked: layer.shown, onchange: () => { layer.shown = tick.checked; this.draw(); } });
    layer.tick = tick;
    const swatch = (colour) => Object.assign(element("i"), { style: `background: ${colour}` });
    let key = [swatch(layer.style.colour)];
    if (layer.value) {
      const column = layer.column(layer.value), end = (value) => formatted(value, { ...column, kind: column?.kind === "percent" ? "percent" : "any" });
      key = [`${end(+layer.range[0].toPrecision(2))} or less`, element("span", { className: "ramp" }, ...this.colours.map(swatch)), end(+layer.range[1].toPrecision(2)), column?.label ?? ""];
    } else if (layer.look === "device") {
      key = Object.entries(DEVICE_COLOURS).filter(([, colour]) => layer.byColour.has(colour)).flatMap(([name, colour]) => [swatch(colour), name]);
    }
    const rest = layer.beyond ? ` (${number(layer.beyond)} more are in its file)` : "";
    const spaced = key.map((one) => (typeof one === "string" ? element("span", {}, one) : one));
    return element("div", {}, element("label", {}, tick, layer.title + rest), ...spaced);
  }

  listen() {
    const { canvas, pointers } = this;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.travelled = 0;
    };
    canvas.onpointermove = (event) => {
      const before = pointers.get(event.pointerId), now = [event.offsetX, event.offsetY];
      if (!before) return;
      const [other] = [...pointers].filter(([id]) => id !== event.pointerId).map(([, at]) => at);
      const spread = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
      pointers.set(event.pointerId, now);
      this.travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
      if (other) this.zoom(spread(now) / spread(before), ...other);
      else this.pan(now[0] - before[0], now[1] - before[1]);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (pointers.delete(event.pointerId) && event.type === "pointerup" && this.travelled < 5) this.pick(event.offsetX, event.offsetY);
    };
    // Until the map has been clicked, the wheel scrolls the page.
    canvas.addEventListener("wheel", (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(2 ** Math.max(-1, Math.min(1, -event.deltaY / (event.deltaMode ? 8 : 250))), event.offsetX, event.offsetY);
    }, { passive: false });
    canvas.ondblclick = (event) => this.zoom(2, event.offsetX, event.offsetY);
    const keys = {
      ArrowLeft: () => this.pan(80, 0), ArrowRight: () => this.pan(-80, 0), ArrowUp: () => this.pan(0, 80), ArrowDown: () => this.pan(0, -80),
      "+": () => this.zoom(2), "=": () => this.zoom(2), "-": () => this.zoom(0.5),
      Enter: () => this.pick(this.width / 2, this.height / 2, 5), Escape: () => this.choose(null),
    };
    canvas.onkeydown = (event) => {
      if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    };
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || (width === this.width && height === this.height)) return;
    Object.assign(this, { width, height, density: devicePixelRatio });
    for (const canvas of [this.canvas, this.picture]) Object.assign(canvas, { width: width * this.density, height: height * this.density });
    this.fit();
  }

  /** Show this box, or the whole of the first layer and of any layer of risk. */
  fit(box) {
    const boxes = box ? [box] : this.layers.filter((layer, at) => !at || layer.value).map((layer) => layer.bounds());
    const [left, bottom, right, top] = [Math.min, Math.min, Math.max, Math.max].map((outer, side) => outer(...boxes.map((one) => one[side])));
    const margin = box ? 3 : 1.08, fitting = Math.min(this.width / (right - left), this.height / (top - bottom)) / margin;
    if (!box) this.widest = Number.isFinite(fitting) ? fitting : this.width;
    const closest = Math.max(this.widest, this.inKm ? this.width / 1.5 : this.widest * 8);
    this.view = { x: (left + right) / 2, y: (bottom + top) / 2, scale: box ? Math.min(fitting, closest) : this.widest };
    this.draw();
  }

  pan(right, down) {
    const { x, y, scale } = this.view;
    this.move({ x: x - right / scale, y: y + down / scale, scale });
  }

  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const [x, y] = this.placeAt(left, top);
    const scale = Math.max(this.widest / 4, Math.min(this.widest * 50000, this.view.scale * factor));
    this.move({ x: x - (left - this.width / 2) / scale, y: y + (top - this.height / 2) / scale, scale });
  }

  placeAt(left, top) {
    const { x, y, scale } = this.view;
    return [x + (left - this.width / 2) / scale, y - (top - this.height / 2) / scale];
  }

  move(view) {
    this.view = view;
    this.show();
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.draw(), this.cost < 12 ? 0 : REST_MS);
  }

  draw() {
    const started = performance.now(), pen = this.picture.getContext("2d", { willReadFrequently: true });
    pen.setTransform(this.density, 0, 0, this.density, 0, 0);
    pen.clearRect(0, 0, this.width, this.height);
    const layers = this.layers.filter((layer) => layer.shown), seen = new Map();
    // Work along a line is a halo beneath it.
    for (const layer of layers.filter((one) => one.look === "work")) this.paint(pen, layer, layer.byColour, layer.style, "lines");
    for (const layer of layers) seen.set(layer, this.paint(pen, layer, layer.byColour, layer.style, layer.look === "work" ? "points" : "both"));
    if (this.chosen?.layer.shown) {
      this.paint(pen, this.chosen.layer, [[INK, this.chosen.parts]], MAP_LOOKS.chosen, "both");
    }
    for (const [layer, features] of seen) if (layer.value && features.size <= LABELLED) this.label(pen, layer, features);
    this.drawn = this.view;
    this.show();
    this.cost = performance.now() - started;
  }

  /** Returns where the first few features in sight are. */
  paint(pen, { points, starts, owners }, byColour, style, what) {
    const { x, y, scale } = this.view, { width, height } = this, seen = new Map();
    const left = (i) => (points[2 * i] - x) * scale + width / 2, top = (i) => (y - points[2 * i + 1]) * scale + height / 2;
    const crowded = owners.length * (this.widest / scale) ** 2 > 5000;
    const radius = style.radius * (crowded ? 0.5 : 1);
    for (const [colour, parts] of byColour) {
      const lines = new Path2D(), dots = new Path2D(), inked = new Uint8Array(width * height);
      // Whatever is smaller than a pixel is drawn once for that pixel.
      const isFresh = (x, y) => !inked[(y | 0) * width + (x | 0)] && (inked[(y | 0) * width + (x | 0)] = 1);
      for (const part of parts) {
        const first = starts[part], last = starts[part + 1] - 1;
        if (what === (first === last ? "lines" : "points")) continue;
        let x1 = left(first), y1 = top(first), inSight = null;
        if (first === last && x1 >= 0 && x1 < width && y1 >= 0 && y1 < height && isFresh(x1, y1)) {
          dots.moveTo(x1 + radius, y1);
          dots.arc(x1, y1, radius, 0, 7);
          inSight = [x1, y1];
        }
        for (let i = first + 1; i <= last; i++) {
          const x2 = left(i), y2 = top(i), isTiny = Math.abs(x2 - x1) + Math.abs(y2 - y1) < 1;
          if (isTiny && i < last) continue;
          const isOutside = Math.max(x1, x2) < 0 || Math.min(x1, x2) > width || Math.max(y1, y2) < 0 || Math.min(y1, y2) > height;
          if (!isOutside && (!isTiny || isFresh(x1, y1))) {
            lines.moveTo(x1, y1);
            lines.lineTo(x2 + 0.01, y2);
            inSight = [(x1 + x2) / 2, (y1 + y2) / 2];
          }
          x1 = x2;
          y1 = y2;
        }
        if (inSight && seen.size <= LABELLED) seen.set(owners[part], inSight);
      }
      Object.assign(pen, { strokeStyle: colour, lineWidth: crowded && !style.alpha ? 1 : style.width, lineCap: "round", globalAlpha: style.alpha ?? 1 });
      pen.stroke(lines);
      Object.assign(pen, { fillStyle: colour, strokeStyle: style.edge ?? "#ffffffaa", lineWidth: crowded ? 0.4 : 1.2, globalAlpha: 1 });
      if (style.isRing) Object.assign(pen, { strokeStyle: colour, lineWidth: crowded ? 1 : 2.5 });
      else pen.fill(dots);
      pen.stroke(dots);
    }
    return seen;
  }

  label(pen, layer, features) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: INK, strokeStyle: "white", lineWidth: 3, lineJoin: "round" });
    const taken = [];
    for (const [feature, [x, y]] of [...features].reverse()) {
      const text = String(layer.names[feature] ?? "").slice(0, 24), wide = pen.measureText(text).width;
      if (taken.some(([left, top, right]) => x < right && x + wide > left && Math.abs(y - top) < 12)) continue;
      taken.push([x, y, x + wide]);
      pen.strokeText(text, x + 6, y - 5);
      pen.fillText(text, x + 6, y - 5);
    }
  }

  show() {
    const pen = this.canvas.getContext("2d"), { view, drawn, width, height } = this, grown = view.scale / drawn.scale;
    pen.setTransform(this.density, 0, 0, this.density, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.drawImage(this.picture, width / 2 * (1 - grown) + (drawn.x - view.x) * view.scale, height / 2 * (1 - grown) - (drawn.y - view.y) * view.scale, width * grown, height * grown);
    const most = 140 / view.scale, decade = 10 ** Math.floor(Math.log10(most));
    const km = decade * [5, 2, 1].find((step) => step * decade <= most || step === 1);
    this.scaleBar.style.width = `${km * view.scale}px`;
    this.scaleBar.textContent = km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${number(km)} km`;
  }

  pick(left, top, widening = 1) {
    const reach = 2 * REACH_PX * widening / this.view.scale;
    const found = this.layers.filter((layer) => layer.shown).reverse().map((layer) => layer.nearest(...this.placeAt(left, top), reach));
    this.choose(found.filter(Boolean).sort((a, b) => a.away - b.away)[0] ?? null);
  }

  choose(found) {
    this.chosen = found && { ...found, parts: found.layer.partsOf(found.feature) };
    this.details.hidden = !found;
    if (found) {
      const { layer, feature } = found, known = layer.columns.filter((column) => column.values[feature] !== null);
      this.details.replaceChildren(element("b", {}, layer.title), element("dl", {}, ...known.flatMap((column) => {
        const value = column.values[feature], isSmall = column.kind === "number" && Math.abs(value) < 1;
        return [element("dt", {}, column.label), element("dd", {}, formatted(value, isSmall ? { kind: "any" } : column))];
      })));
    }
    this.draw();
  }

  find(name, layers = [...this.layers].reverse()) {
    const wanted = name.trim().toLowerCase();
    for (const fits of [(own) => own === wanted, (own) => own.includes(wanted)]) {
      for (const layer of layers) {
        const feature = layer.names.findIndex((own) => fits(String(own).toLowerCase()));
        if (feature < 0) continue;
        layer.shown = layer.tick.checked = true;
        this.choose({ layer, feature });
        this.fit(layer.bounds(this.chosen.parts));
        return true;
      }
    }
    return false;
  }
}

const MAP = new MapView(document.getElementById("map"), DATA.map);
// A name in a table leads to its place on the map.
for (const name of new Set(MAP.layers.map((layer) => layer.columns[0].name))) {
  const layers = MAP.layers.filter((layer) => layer.columns[0].name === name).reverse(), known = new Set(layers.flatMap((layer) => layer.names));
  TableView.links[name] ??= (text) => known.has(text) && (() => {
    MAP.find(text, layers);
    MAP.canvas.scrollIntoView({ block: "center" });
  });
}
