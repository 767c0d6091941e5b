// Grids that take a paste from Excel, and move like a sheet under the arrow keys.

import { all } from "./page.js";

// Excel puts tabs between cells, and quotes round any cell that holds a line break.
function cellsIn(text) {
  const rows = [[]];
  for (const [, quoted, bare, end] of text.replace(/\r?\n$/, "").matchAll(/(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n|\r|\n|$)/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"').replace(/\s+/g, " ") ?? bare);
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

const gist = (header) => header.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "").replace(/s$/, "");
const isFigure = (cell) => /^\P{L}*\d\P{L}*$/u.test(cell);
const make = (tag, properties, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};

// Resolves to the grid's column for each pasted one, with -1 for none, or to null if cancelled.
function askWhere([headers, samples], labels, guesses) {
  const menus = headers.map((header, at) => make("select", { ariaLabel: `Column for ${header}`, required: true },
    new Option("Choose…", ""), ...labels.map((label, own) => new Option(label, own, false, own === guesses[at])), new Option("Leave out", -1)));
  const rows = headers.map((header, at) => make("tr", {}, make("th", {}, header, make("small", {}, samples[at] ?? "")), make("td", {}, menus[at])));
  const dialog = make("dialog", { ariaLabel: "Where does each column go?" }, make("form", { method: "dialog" },
    make("h2", {}, "Where does each column go?"), make("table", {}, ...rows),
    make("div", { className: "beside" }, make("button", { className: "primary", value: "paste" }, "Paste"), make("button", { formNoValidate: true }, "Cancel"))));
  dialog.onchange = () => menus.forEach((menu) => {
    const isTaken = menu.value >= 0 && menus.some((other) => other !== menu && other.value && other.value === menu.value);
    menu.setCustomValidity(isTaken ? "Two columns cannot go to one place." : "");
  });
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => {
    dialog.remove();
    resolve(dialog.returnValue === "paste" ? menus.map((menu) => Number(menu.value)) : null);
  }));
}

function makeGrid(table) {
  const body = table.tBodies[0];
  const blank = body.lastElementChild.cloneNode(true);
  const inputsOf = (row) => all("input", row);
  const labels = inputsOf(blank).map((input) => input.getAttribute("aria-label"));
  const placeOf = (input) => [input.closest("tr").sectionRowIndex, input.closest("td").cellIndex];
  const changed = (element) => element.dispatchEvent(new Event("input", { bubbles: true }));

  function keepBlankRow() {
    if (!body.rows.length || inputsOf(body.lastElementChild).some((input) => input.value)) body.append(blank.cloneNode(true));
  }

  function fill(rows, columns, top) {
    rows.forEach((row, down) => {
      while (body.rows.length <= top + down) body.append(blank.cloneNode(true));
      const inputs = inputsOf(body.rows[top + down]);
      for (const [at, input] of columns.map((column) => inputs[column]).entries()) {
        if (!input) continue;
        input.value = row[at]?.trim() ?? "";
        changed(input);
      }
    });
  }

  async function paste(cells, top, left) {
    const [first, second = []] = cells;
    const named = first.map((header) => labels.map(gist).indexOf(gist(header)));
    const isOverFigures = !first.some(isFigure) && first.some((cell, at) => cell && isFigure(second[at] ?? ""));
    const hasHeaders = cells.length > 1 && (isOverFigures || named.filter((at) => at >= 0).length > 1);
    let columns = hasHeaders ? named : first.map((_, at) => (left + at < labels.length ? left + at : -1));
    if (hasHeaders && named[0] < 0 && !named.includes(left)) columns[0] = left;
    if (columns.includes(-1) || new Set(columns).size < columns.length) columns = await askWhere(cells, labels, columns);
    if (!columns) return;
    // A whole table replaces the rows from here down, so that no old cost stays among the new.
    if (hasHeaders && columns.includes(0)) all("tr", body).slice(top).forEach((row) => row.remove());
    fill(cells.slice(hasHeaders ? 1 : 0), columns, top);
    keepBlankRow();
    inputsOf(body.rows[top])[left].focus();
  }

  table.addEventListener("paste", (event) => {
    const cells = cellsIn(event.clipboardData.getData("text/plain"));
    if (cells.flat().length < 2) return;
    event.preventDefault();
    paste(cells, ...placeOf(event.target));
  });

  table.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1, Enter: 1 }[event.key];
    if (!step || !event.target.matches("input")) return;
    event.preventDefault();
    const [row, column] = placeOf(event.target);
    const next = body.rows[row + step];
    if (next) inputsOf(next)[column].select();
  });

  table.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-remove-row]")) return;
    const row = target.closest("tr");
    const at = row.sectionRowIndex;
    row.remove();
    changed(table);
    inputsOf(body.rows[Math.min(at, body.rows.length - 1)])[0].focus();
  });
  table.addEventListener("input", keepBlankRow);
}

all("[data-grid]").forEach(makeGrid);
