// Why files were refused, with each fault in its own cell where that is known.

import { card, html, notice, scroller } from "../dom.js";
import { count } from "../words.js";
import { notesNotice } from "./preview.js";

export function faultReport({ detail, errors = [], tables = [], notes }) {
  if (!errors.length) return notice("bad", detail);
  const unplaced = new Set(errors);
  const cards = tables.map((table) => faultyTable(table, unplaced));
  const advice = unplaced.size < errors.length ? "Correct the marked rows in your file, save it, and drop it here again." : null;
  return [
    notice(
      "bad",
      html("b", `${count(errors.length, "thing")} to fix before planning`),
      advice && html("p", advice),
      unplaced.size > 0 && html("ul", [...unplaced].map((fault) => html("li", placeOf(fault), fault.detail))),
    ),
    notesNotice(notes),
    cards,
  ];
}

function placeOf({ file, sheet, row, column, pointer }) {
  const place = [file, sheet && `sheet ${sheet}`, row && `row ${row}`, column && `column “${column}”`].filter(Boolean);
  return place.length || pointer ? html("b", `${place.join(", ") || pointer}: `) : null;
}

/** Takes the faults that it shows out of `unplaced`. */
function faultyTable({ file, sheet, role, headings, rows }, unplaced) {
  const own = [...unplaced].filter((fault) => fault.file === file && (fault.sheet ?? null) === (sheet ?? null));
  const message = (fault) => html("span.fault", fault.detail);
  const body = rows.map(({ row, cells }) => {
    const faults = own.filter((fault) => fault.row === row);
    faults.forEach((fault) => unplaced.delete(fault));
    const cell = (here, text) => html("td", { class: here.length > 0 && "faulty" }, text, here.map(message));
    const inColumn = (index) => faults.filter((fault) => headings.indexOf(fault.column) === index);
    return html(
      "tr",
      html("th", { scope: "row" }, row),
      headings.map((_, index) => cell(inColumn(index), cells[index])),
      inColumn(-1).length > 0 && cell(inColumn(-1)),
    );
  });
  const title = `${file}${sheet ? `, sheet ${sheet}` : ""}${role ? ` (${role})` : ""}`;
  const head = html("tr", ["Row", ...headings].map((heading) => html("th", { scope: "col" }, heading)));
  return card(title, scroller(title, html("table.cells", html("thead", head), html("tbody", body))));
}
