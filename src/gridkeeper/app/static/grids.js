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

const words = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "");

function makeGrid(table) {
  const body = table.tBodies[0];
  const blank = body.lastElementChild.cloneNode(true);
  const inputsOf = (row) => all("input", row);
  const labels = inputsOf(blank).map((input) => words(input.getAttribute("aria-label")));
  const placeOf = (input) => [input.closest("tr").sectionRowIndex, input.closest("td").cellIndex];
  const changed = (element) => element.dispatchEvent(new Event("input", { bubbles: true }));

  function keepBlankRow() {
    if (!body.rows.length || inputsOf(body.lastElementChild).some((input) => input.value)) body.append(blank.cloneNode(true));
  }

  // Cells that come with their headers go under the columns of those names, in any order.
  function arranged(rows, left) {
    const named = rows[0].map((header) => labels.indexOf(words(header)));
    const isHeader = rows.length > 1 && named.filter((at) => at >= 0).length >= Math.min(2, named.length);
    if (!isHeader) return [rows, rows[0].map((_, at) => left + at)];
    return [rows.slice(1), named.map((at, own) => (at < 0 && !named.includes(left + own) && own === 0 ? left : at))];
  }

  table.addEventListener("paste", (event) => {
    const cells = cellsIn(event.clipboardData.getData("text/plain"));
    if (cells.flat().length < 2) return;
    event.preventDefault();
    const [top, left] = placeOf(event.target);
    const [rows, columns] = arranged(cells, left);
    // A whole table replaces the rows from here down, so that no old cost stays among the new.
    if (rows.length < cells.length && columns.includes(0)) all("tr", body).slice(top).forEach((row) => row.remove());
    rows.forEach((row, down) => {
      while (body.rows.length <= top + down) body.append(blank.cloneNode(true));
      const inputs = inputsOf(body.rows[top + down]);
      row.forEach((cell, at) => {
        const input = inputs[columns[at]];
        if (!input) return;
        input.value = cell.trim();
        changed(input);
      });
    });
    inputsOf(body.rows[top])[left].focus();
    const lost = columns.filter((at) => !(at in labels)).length;
    table.parentElement.nextElementSibling.textContent = `Pasted ${rows.length} ${rows.length === 1 ? "row" : "rows"}.`
      + (lost ? ` The grid has no place for ${lost} of the columns, which were left out.` : "");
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
