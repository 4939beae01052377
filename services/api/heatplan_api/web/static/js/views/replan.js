// Says what has changed since a plan was made, and starts the job that plans again.

import { replanJob } from "../api.js";
import { action, card, fill, heading, html, notice } from "../dom.js";
import { changeList } from "../parts/change-list.js";
import { field, searchSettings, select } from "../parts/settings.js";
import { jobReader } from "../polling.js";
import { figure, fullName, jobName } from "../words.js";

const number = (attributes) => html("input", { type: "number", step: "any", min: 0, required: true, ...attributes });

export async function showReplan(root, signal, id) {
  const { job, request, plan } = await jobReader(id)();
  if (signal.aborted) return;
  if (!plan) throw new Error("This job has no plan to start from.");
  const { clock } = plan;
  const unit = clock ? null : "(hour)";
  const time = (attributes) => (clock ? html("input", { type: "datetime-local", required: true, ...attributes }) : number(attributes));
  const valueOf = ({ type, value }) => {
    if (!value.trim()) return undefined;
    if (type === "datetime-local") return clock.fromInput(value);
    return type === "number" ? Number(value) : type === "text" ? value.trim() : value;
  };

  const now = time({ value: suggestedNow(plan) });
  const settings = searchSettings(request);
  const breakdowns = changeList({
    title: "A furnace is down",
    explanation: "A load that the stop cuts short is treated again.",
    addLabel: "Add a breakdown",
    makeRow: () => ({
      id: ["Furnace", select(request.furnaces.map((furnace) => [furnace.id, fullName(furnace)]))],
      start: ["Down from", time({ value: now.value }), unit],
      end: ["Back at", time(), unit],
    }),
  });
  const orders = changeList({
    title: "A rush order has come in",
    explanation: "Give it a due time to move it ahead. The higher its priority, the more others may be late for it.",
    addLabel: "Add a rush order",
    makeRow: () => orderRow(request, time({ required: false, onchange: settings.heedDueDates }), unit),
  });
  const quantities = changeList({
    title: "A quantity has changed",
    explanation: "Give the new total, counting the pieces that are done or in a furnace.",
    addLabel: "Change a quantity",
    makeRow: () => ({
      id: ["Product", select(request.products.map((each) => [each.id, `${fullName(each)} (${figure(each.quantity)} ordered)`]))],
      quantity: ["New total", number({ step: 1 })],
    }),
  });

  /** The body, and the control behind each JSON pointer in it. */
  function collect() {
    const controls = new Map([["/now", now]]);
    const readRow = (row, pointer) => {
      for (const [name, control] of Object.entries(row)) controls.set(`${pointer}/${name}`, control);
      return Object.fromEntries(Object.entries(row).map(([name, control]) => [name, valueOf(control)]));
    };
    const furnaces = [];
    for (const { id: { value: furnace }, ...stop } of breakdowns.rows) {
      if (!furnaces.some((each) => each.id === furnace)) furnaces.push({ id: furnace, add_downtime: [] });
      const index = furnaces.findIndex((each) => each.id === furnace);
      const stops = furnaces[index].add_downtime;
      stops.push(readRow(stop, `/furnaces/${index}/add_downtime/${stops.length}`));
    }
    const products = [...orders.rows, ...quantities.rows].map((row, index) => readRow(row, `/products/${index}`));
    const options = { time_limit: settings.timeLimit() };
    return { controls, changes: { now: valueOf(now), furnaces, products, objective: settings.objective(), options } };
  }

  async function submit() {
    if (!form.reportValidity()) return;
    const { controls, changes } = collect();
    try {
      location.hash = `#/jobs/${(await replanJob(id, changes)).id}`;
    } catch (error) {
      if (!error.problem?.errors) throw error;
      showFaults(form, errors, error.problem.errors, controls);
    }
  }

  const errors = html("div");
  const button = action("button.primary", "Plan again", errors, submit);
  const onsubmit = (event) => event.preventDefault();
  const form = html(
    "form.view",
    { onsubmit, onkeydown: ({ key, target }) => key === "Enter" && target.matches("input") && button.click() },
    card(
      "What time is it in the shop?",
      html("p.quiet", "Loads that started before then stay as they are. The rest move only if they must, or if that gives a better plan."),
      html("div.fields", field("Now", now, clock ? `(${clock.zone})` : "(hours from the plan’s start)"), settings.fields),
    ),
    [breakdowns, orders, quantities].map((list) => list.element),
    errors,
    html("div.toolbar", button, html("span.quiet", "This makes a new job. The present plan is kept.")),
  );
  fill(root, html("div", heading("Replan"), html("a", { href: `#/jobs/${id}` }, `Back to ${jobName(job)}`)), form);
}

/** The real time, if it falls within the plan. Otherwise the user must say. */
function suggestedNow({ clock, schedule }) {
  const hour = clock?.hourNow() ?? -1;
  return hour >= 0 && hour <= schedule.makespan ? clock.toInput(hour) : null;
}

function orderRow({ products, furnaces }, due, unit) {
  // The API would take a known id as a change to that product.
  const oninput = ({ target }) => {
    const isTaken = products.some((product) => product.id === target.value.trim());
    target.setCustomValidity(isTaken ? "This product is in the plan already. Give the order a name of its own." : "");
  };
  const recipes = [...new Set(products.map((product) => product.recipe).filter(Boolean))];
  return {
    id: ["New product", html("input", { required: true, maxlength: 200, oninput })],
    weight: ["Piece weight", number()],
    duration: ["Hours needed", number()],
    quantity: ["Pieces", number({ step: 1, min: 1, value: 1 })],
    ...(recipes.length && { recipe: ["Recipe", select([...recipes.map((each) => [each, each]), ["", "None"]])] }),
    ...(furnaces.some((furnace) => furnace.area) && { area: ["Piece area", number({ required: false })] }),
    due: ["Due", due, unit],
    priority: ["Priority", number({ value: 10 })],
  };
}

function showFaults(form, errors, faults, controls) {
  for (const message of form.querySelectorAll(".fault")) message.remove();
  for (const control of controls.values()) control.ariaInvalid = null;
  const unplaced = faults.filter(({ pointer, detail }) => {
    const control = controls.get(pointer);
    if (!control) return true;
    control.ariaInvalid = "true";
    control.after(html("span.fault", detail));
    return false;
  });
  fill(errors, notice("bad", html("b", "This cannot be planned yet. Nothing was changed."), html("ul", unplaced.map(({ detail }) => html("li", detail)))));
  form.querySelector("[aria-invalid]")?.focus();
}
