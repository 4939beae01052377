// When each product is out.

import { swatch } from "../charts/palette.js";
import { when } from "../clock.js";
import { html, table } from "../dom.js";
import { figure, fullName } from "../words.js";
import { lateMark } from "./load-details.js";

const MOST_ROWS = 200;

export function completionTable({ products, clock }) {
  const last = (product) => product.outputs.at(-1);
  const due = (product) => "due" in product && [when(clock, product.due), lateMark(last(product).hoursLate)];
  const columns = [
    { title: "Product", cell: (product) => [swatch(product.look), fullName(product)] },
    { title: "Pieces", numeric: true, cell: (product) => figure(product.quantity) },
    { title: "All out", cell: (product) => when(clock, last(product).hour) },
    products.some((product) => "due" in product) && { title: "Due", cell: due },
  ].filter(Boolean);
  const latestFirst = [...products].sort((one, other) => last(other).hoursLate - last(one).hoursLate);
  return [
    table(columns, latestFirst.slice(0, MOST_ROWS), "When each product is out"),
    products.length > MOST_ROWS && html("p.quiet", `${MOST_ROWS} of ${figure(products.length)}, late ones first. The workbook lists all.`),
  ];
}
