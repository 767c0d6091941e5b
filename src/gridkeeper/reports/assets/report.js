"use strict";
// The charts and tables of every report. Users' text only ever enters the page as text nodes.

const DATA = JSON.parse(document.getElementById("data").textContent);
const PAGE_ROWS = 15;
const COLLATOR = new Intl.Collator(undefined, { numeric: true });

/** Plotly reads a subset of HTML in any text that it shows. */
const forPlotly = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function number(value, decimals = 0) {
  return value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

function formatted(value, column) {
  if (value === null) return "";
  if (column.kind === "number") return number(value, column.decimals);
  if (column.kind === "any") return value.toLocaleString("en-US", Math.abs(value) < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 });
  if (column.kind === "small") return value && Math.abs(value) < 0.001 ? value.toExponential(2) : number(value, column.decimals);
  if (column.name === "probability_pays" && value > 0.99) return ">99%";
  if (column.kind === "percent") return number(100 * value, column.decimals) + "%";
  if (column.kind === "flag") return value ? "yes" : "no";
  return String(value);
}

function columnsOf(table) {
  return Object.fromEntries(DATA.tables[table].columns.map((column) => [column.name, column]));
}

function draw(node, { data, layout }) {
  const axis = (own) => ({ automargin: true, ticklabelstandoff: 4, gridcolor: "#e8edf1", zerolinecolor: "#b9c4ce", exponentformat: "B", ...own });
  const look = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1b2733" },
    margin: { l: 10, r: 14, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    dragmode: false,
  };
  const axes = Object.keys(layout).filter((key) => /^[xy]axis/.test(key)).map((key) => [key, axis(layout[key])]);
  Plotly.react(node, data, { ...look, ...layout, ...Object.fromEntries(axes) }, { displayModeBar: false, responsive: true });
}

/** A sortable, searchable table that draws one page of rows at a time. */
class TableView {
  /** What a click on a cell does, by column name. A study's panel can add to it. */
  static links = {};

  constructor(node, columns, beyond = 0) {
    this.columns = columns.filter((column) => column.values.some((value) => value !== null));
    Object.assign(this, { beyond, page: 0, pageRows: PAGE_ROWS, sort: null });
    const button = (text, action) => element("button", { type: "button", onclick: () => { action(); this.render(); } }, text);
    this.search = element("input", { type: "search", placeholder: "Search", ariaLabel: "Search", oninput: () => this.refresh() });
    this.status = element("span");
    this.previous = button("Previous", () => this.page--);
    this.next = button("Next", () => this.page++);
    this.more = button("Show more", () => { this.page = 0; this.pageRows *= 10; });
    this.controls = element("div", { className: "controls" }, this.search, this.status, this.previous, this.next, this.more);
    this.headers = this.columns.map((column) => element("th", { className: TableView.alignment(column), scope: "col" },
      element("button", { type: "button", onclick: () => this.sortBy(column) }, column.label)));
    this.body = element("tbody");
    const table = element("table", {}, element("thead", {}, element("tr", {}, ...this.headers)), this.body);
    node.replaceChildren(this.controls, element("div", { className: "scroll" }, table));
  }

  static alignment(column) {
    return ["text", "date", "flag"].includes(column.kind) ? "text" : "";
  }

  /** Show these rows, given by their index in the columns. */
  show(rows) {
    this.rows = rows;
    this.refresh();
  }

  sortBy(column) {
    const direction = this.sort?.column === column ? -this.sort.direction : TableView.alignment(column) ? 1 : -1;
    this.sort = { column, direction };
    this.headers.forEach((header, i) => {
      header.ariaSort = this.columns[i] !== column ? null : direction > 0 ? "ascending" : "descending";
    });
    this.refresh();
  }

  refresh() {
    const terms = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const searchable = this.columns.filter((column) => !["number", "small", "percent"].includes(column.kind));
    const text = (row) => searchable.map((column) => formatted(column.values[row], column)).join(" ").toLowerCase();
    this.found = terms.length ? this.rows.filter((row) => terms.every((term) => text(row).includes(term))) : [...this.rows];
    if (this.sort) {
      const { column: { values }, direction } = this.sort;
      const compare = (a, b) => (typeof a === "string" ? COLLATOR.compare(a, b) : a - b);
      this.found.sort((i, j) => values[i] === null || values[j] === null
        ? (values[i] === null) - (values[j] === null) : direction * compare(values[i], values[j]));
    }
    this.page = 0;
    this.render();
  }

  render() {
    const first = this.page * this.pageRows;
    const shown = this.found.slice(first, first + this.pageRows);
    this.body.replaceChildren(...shown.map((row) => element("tr", {}, ...this.columns.map((column) => this.cell(column, row)))));
    const rest = this.beyond ? `; ${number(this.beyond)} more are in the CSV file` : "";
    this.status.textContent = shown.length
      ? `Rows ${number(first + 1)}–${number(first + shown.length)} of ${number(this.found.length)}${rest}` : "No rows";
    this.previous.disabled = first === 0;
    this.next.disabled = first + shown.length >= this.found.length;
    this.more.disabled = shown.length === this.found.length;
    this.controls.style.display = this.rows.length > PAGE_ROWS || this.search.value || !shown.length ? "" : "none";
  }

  cell(column, row) {
    const text = formatted(column.values[row], column);
    const link = TableView.links[column.name]?.(text);
    const className = TableView.alignment(column) + (text.length > 45 ? " long" : "");
    if (column.name === "study" && Object.hasOwn(DATA.links, text)) return element("td", { className }, element("a", { href: DATA.links[text] }, text));
    return element("td", { className }, link ? element("button", { type: "button", onclick: link }, text) : text);
  }
}

addEventListener("DOMContentLoaded", () => {
  for (const node of document.querySelectorAll("[data-chart]")) draw(node, DATA.charts[node.dataset.chart]);
  for (const node of document.querySelectorAll("[data-table]")) {
    const { columns, total } = DATA.tables[node.dataset.table];
    const named = node.dataset.columns && node.dataset.columns.split(" ").map((name) => columnsOf(node.dataset.table)[name]);
    new TableView(node, named || columns, total - columns[0].values.length).show([...columns[0].values.keys()]);
  }
});

const fitCharts = () => document.querySelectorAll(".js-plotly-plot").forEach((node) => Plotly.relayout(node, { autosize: true }));
matchMedia("print").addEventListener("change", fitCharts);
addEventListener("beforeprint", () => { document.getElementById("inputs").open = true; });
