// One load in words.

import { swatch } from "../charts/palette.js";
import { when } from "../clock.js";
import { html } from "../dom.js";
import { exact, figure, fullName, hours, percent } from "../words.js";

export function loadDetails(load, clock) {
  const facts = [
    `${when(clock, load.start)} to ${when(clock, load.end)}`,
    `lasts ${hours(load.end - load.start)}`,
    `${percent(load.fill)} full (${exact(load.weight)} of ${exact(load.furnace.capacity)})`,
    load.recipe && `recipe ${load.recipe}`,
    load.setup && `after ${hours(load.setup)} of setup`,
    load.fixed && "started or fixed",
  ];
  const item = ({ product, quantity, hoursLate }) =>
    html("li", swatch(product.look), `${figure(quantity)} × ${fullName(product)}`, lateMark(hoursLate));
  return [
    html("p", html("b", `${fullName(load.furnace)}, load ${load.number}: `), facts.filter(Boolean).join(" · ")),
    html("ul", load.items.map(item)),
  ];
}

export const lateMark = (hoursLate) => hoursLate > 0 && [" ", html("strong.late-mark", `${hours(hoursLate)} late`)];
