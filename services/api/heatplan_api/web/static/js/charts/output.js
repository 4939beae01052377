// How many pieces of each product come out in each stretch of time.

import { html } from "../dom.js";
import { figure, fullName } from "../words.js";

const STRETCHES = 8;
const MOST_PRODUCTS = 24;

/** `span` is the same for the plans that are compared, so that their columns are too. */
export function outputChart({ products }, span) {
  const length = span >= STRETCHES ? Math.ceil(span / STRETCHES) : span / STRETCHES;
  const ends = Array.from({ length: STRETCHES }, (_, index) => (index + 1) * length);
  const largest = new Set([...products].sort((one, other) => other.quantity - one.quantity).slice(0, MOST_PRODUCTS));

  function row(product) {
    const pieces = ends.map(() => 0);
    for (const { hour, quantity } of product.outputs) pieces[Math.min(STRETCHES, Math.ceil(hour / length)) - 1] += quantity;
    const shade = (number) => `shade-${Math.min(4, Math.ceil((6 * number) / product.quantity))}`;
    const cells = pieces.map((number) => html("td", { class: shade(number) }, number > 0 && figure(number)));
    return html("tr", html("th", { scope: "row", title: fullName(product) }, product.id), cells);
  }

  const part = products.length > MOST_PRODUCTS ? `, of the ${MOST_PRODUCTS} largest orders` : "";
  return html(
    "table.output",
    html("caption", `Pieces out in each stretch of time${part}`),
    html("thead", html("tr", html("th", "To hour"), ends.map((end) => html("th", { scope: "col" }, figure(end))))),
    html("tbody", products.filter((product) => largest.has(product)).map(row)),
  );
}
