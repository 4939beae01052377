// Why files were refused, with each fault in its own cell where that is known.

import { card, html, notice, scroller } from "../dom.js";
import { count } from "../words.js";
import { notesNotice } from "./preview.js";

export function faultReport({ detail, errors = [], tables = [], notes }) {
  if (!errors.length) return notice("bad", detail);
  const unplaced = new Set(errors);
  const cards = tables.map((table) => faultyTable(table, unplaced));
  const advice = unplaced.size < errors.length ? "See the marks below. Once you have corrected a file, drop it here again." : null;
  return [
    notice(
      "bad",
      html("b", `${count(errors.length, "thing")} to fix before planning`),
      advice && html("p", advice),
      unplaced.size > 0 && html("ul", [...unplaced].map(listItem)),
    ),
    notesNotice(notes),
    cards,
  ];
}

/** A table's faults say where they are. Those of JSON have only their pointer. */
const listItem = ({ file, pointer, detail }) =>
  html("li", !file && pointer && !/^[A-Z]/.test(detail) && html("b", `${pointer}: `), detail);

/** In its own cell, a fault need not say where it is. */
function withoutPlace({ file, row, column, detail }) {
  const end = column ? `${column}': ` : `row ${row}: `;
  const index = detail.startsWith(`In ${file}`) ? detail.indexOf(end) : -1;
  return index < 0 ? detail : detail.slice(index + end.length);
}

/** Takes the faults that it shows out of `unplaced`. */
function faultyTable({ file, sheet, role, headings, rows }, unplaced) {
  const own = [...unplaced].filter((fault) => fault.file === file && (fault.sheet ?? null) === (sheet ?? null));
  const message = (fault) => html("span.fault", withoutPlace(fault));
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
  const isFaulty = (heading) => own.some((fault) => unplaced.has(fault) && fault.column === heading);
  const top = (heading) => html("th", { scope: "col", class: isFaulty(heading) && "faulty" }, heading);
  const head = html("tr", html("th", { scope: "col" }, "Row"), headings.map(top));
  return card(title, scroller(title, html("table.cells", html("thead", head), html("tbody", body))));
}
