// A list of changes of one kind in the replan form, to which rows are added.

import { card, html } from "../dom.js";
import { field } from "./settings.js";

/** `makeRow` gives `{name: [label, control, hint]}`. `rows` holds each row's controls by name. */
export function changeList({ title, explanation, addLabel, makeRow }) {
  const rows = new Set();
  const list = html("div");
  const add = html("button", { type: "button", onclick: addRow }, addLabel);

  function addRow() {
    const entries = Object.entries(makeRow());
    const controls = Object.fromEntries(entries.map(([name, [, control]]) => [name, control]));
    const remove = () => {
      rows.delete(controls);
      row.remove();
      add.focus();
    };
    const fields = entries.map(([, parts]) => field(...parts));
    const row = html("div.fields.change", fields, html("button.plain", { type: "button", onclick: remove }, "Remove"));
    rows.add(controls);
    list.append(row);
    row.querySelector("input, select").focus();
  }

  return { rows, element: card(title, html("p.quiet", explanation), list, add) };
}
