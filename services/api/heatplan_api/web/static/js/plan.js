// A schedule joined with its request: what the charts, tables and sheets draw from.

import { colouring } from "./charts/palette.js";
import { clockOf } from "./clock.js";
import { sum } from "./words.js";

export function makePlan(request, schedule) {
  const ordered = request.products.filter((product) => product.quantity > 0);
  const { looks, lookOf } = colouring(ordered);
  const products = ordered.map((product) => ({ ...product, look: lookOf(product), outputs: [] }));
  const productsById = new Map(products.map((product) => [product.id, product]));
  const loadsById = new Map(schedule.furnaces.map((furnace) => [furnace.id, furnace.loads]));

  const furnaces = request.furnaces.map((given, row) => {
    const furnace = { downtime: [], ...given, row };
    furnace.loads = loadsById.get(furnace.id).map((load, index) => {
      const items = load.items.map(({ product: id, quantity }) => {
        const product = productsById.get(id);
        const hoursLate = Math.max(0, load.end - (product.due ?? Infinity));
        product.outputs.push({ hour: load.end, quantity, hoursLate });
        return { product, quantity, weight: quantity * product.weight, hoursLate };
      });
      const isLate = items.some((item) => item.hoursLate > 0);
      return { ...load, furnace, number: index + 1, items, isLate, fill: load.weight / furnace.capacity };
    });
    return furnace;
  });

  for (const product of products) {
    product.outputs.sort((one, other) => one.hour - other.hour);
    product.latePieces = sum(product.outputs, (output) => (output.hoursLate ? output.quantity : 0));
  }
  const loads = furnaces.flatMap((furnace) => furnace.loads);
  return { request, schedule, products, furnaces, loads, looks, clock: clockOf(request.start) };
}

/** Whether the objective is the makespan itself, and so in hours. */
export function isAboutMakespan({ objective = { makespan: 1 } }) {
  return objective.makespan === 1 && Object.values(objective).filter(Boolean).length === 1;
}

/** From 1, where every product comes out at a steady rate, to 0, where each comes out all at once at either end. */
export function evenness({ products, schedule: { makespan } }) {
  // The area between the share that is out and the diagonal. Over a step at height h, it is ∫|t − h| dt.
  const primitive = (t, height) => ((t - height) * Math.abs(t - height)) / 2;
  const deviation = ({ outputs, quantity }) => {
    let [area, from, height] = [0, 0, 0];
    for (const output of [...outputs, { hour: makespan, quantity: 0 }]) {
      const to = output.hour / makespan;
      area += primitive(to, height) - primitive(from, height);
      [from, height] = [to, height + output.quantity / quantity];
    }
    return area;
  };
  const pieces = sum(products, (product) => product.quantity);
  return pieces ? 1 - (2 * sum(products, (product) => product.quantity * deviation(product))) / pieces : 1;
}
