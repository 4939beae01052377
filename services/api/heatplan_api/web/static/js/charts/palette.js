// How loads are coloured: with eight colours that colour-blind people can tell apart, then the same with stripes.

import { html } from "../dom.js";

const COLOURS = 8;
const LOOKS = 2 * COLOURS;

/** Nobody tells hundreds of colours apart, so many products are coloured by recipe, or else all alike. */
export function colouring(products) {
  const look = (index) => `colour-${index % COLOURS}${index < COLOURS ? "" : " striped"}`;
  const recipes = [...new Set(products.map((product) => product.recipe).filter(Boolean))];
  const [field, names] =
    products.length <= LOOKS ? ["id", products.map(({ id }) => id)] : ["recipe", recipes.length <= LOOKS ? recipes : []];
  const looks = new Map(names.map((name, index) => [name, look(index)]));
  return { looks, lookOf: (product) => looks.get(product[field]) ?? "uncoloured" };
}

export const swatch = (look) => html("span.swatch", { class: look });
