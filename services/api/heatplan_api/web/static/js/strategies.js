// A comparison is three ordinary jobs, one for each strategy. Only this browser knows that they belong together.

import { createJob, deleteJob } from "./api.js";

const ITEM = "heatplan.comparisons";
const REMEMBERED = 100;

export const STRATEGIES = {
  whole: { title: "All at once", explain: () => "Every order is planned together." },
  groups: {
    title: "Group by group",
    explain: ({ groups, group_size: size }) =>
      groups ? `Your ${groups.length} groups, one after another.` : `Products of like duration, ${size} at a time.`,
  },
  periods: { title: "Period by period", explain: ({ periods }) => `A share of every product in each of ${periods} periods.` },
};

const remembered = () => JSON.parse(localStorage.getItem(ITEM)) ?? [];

export const comparisonOf = (id) => remembered().find((address) => address.split("/").includes(id));

/** Post the three jobs, or none, and return the address of their view. */
export async function startComparison(request) {
  const ids = [];
  try {
    for (const [strategy, { title }] of Object.entries(STRATEGIES)) {
      const name = `${[...(request.name || "Comparison")].slice(0, 900).join("")} (${title.toLowerCase()})`;
      ids.push((await createJob({ ...request, name, options: { ...request.options, strategy } })).id);
    }
  } catch (error) {
    await Promise.allSettled(ids.map(deleteJob));
    throw error;
  }
  const address = `#/compare/${ids.join("/")}`;
  localStorage.setItem(ITEM, JSON.stringify([address, ...remembered()].slice(0, REMEMBERED)));
  return address;
}
