// Load sheets for the shop floor, a furnace to a page.

import { when } from "../clock.js";
import { fill, heading, html, notice } from "../dom.js";
import { lateMark } from "../parts/load-details.js";
import { select } from "../parts/settings.js";
import { isFinished, jobReader } from "../polling.js";
import { count, exact, figure, fullName, hours, jobName, moment, percent } from "../words.js";

const HEADINGS = ["Load", "In", "Out", "Lasts", "Pieces", "Weight", "Actual in / out", "Done"];

export async function showSheets(root, signal, id) {
  const { job, plan } = await jobReader(id)();
  if (signal.aborted) return;
  if (!plan?.loads.length) throw new Error("This job has no loads to print.");
  const busy = plan.furnaces.filter((furnace) => furnace.loads.length);
  const idle = plan.furnaces.filter((furnace) => !furnace.loads.length);
  const sheets = html("div.sheets");
  const choice = select([["", "All furnaces"], ...busy.map((furnace) => [furnace.id, furnace.id])], "");
  const draw = () => fill(sheets, busy.filter((each) => ["", each.id].includes(choice.value)).map((each) => sheet(each, job, plan)));
  choice.ariaLabel = "Furnace";
  choice.addEventListener("change", draw);
  draw();
  fill(
    root,
    html(
      "div.view-top.screen-only",
      html("div", heading("Load sheets"), html("a", { href: `#/jobs/${id}` }, `Back to ${jobName(job)}`)),
      html("div.toolbar", choice, html("button.primary", { onclick: () => print() }, "Print")),
    ),
    !isFinished(job) && html("div.screen-only", notice("warning", "The search is still going, so this plan may change. Stop it before you print.")),
    idle.length > 0 && html("p.quiet.screen-only", `No loads, and so no sheet: ${idle.map((furnace) => furnace.id).join(", ")}.`),
    sheets,
  );
}

function sheet(furnace, job, { clock }) {
  const facts = [
    `Holds ${exact(furnace.capacity)}`,
    count(furnace.loads.length, "load"),
    clock ? `times in ${clock.zone}, from ${clock.day(0)} ${clock.year}` : "times in hours from the plan’s start",
  ];
  const origin = `${jobName(job)} · ${isFinished(job) ? `planned ${moment(job.finished_at)}` : "DRAFT"} · job ${job.id.slice(0, 6)}`;
  // The title is in the table's head, so that a sheet that runs over repeats it.
  const title = html("td.sheet-title", { colspan: HEADINGS.length }, html("h2", `Furnace ${fullName(furnace)}`), html("p", facts.join(" · ")), html("p", origin));
  const stops = furnace.downtime.filter(({ start, end }) => end > 0 && start < furnace.loads.at(-1).end);
  const rows = [...stops, ...furnace.loads]
    .sort((one, other) => one.start - other.start)
    .map((entry) => (entry.items ? loadRow(entry, clock) : stopRow(entry, clock)));
  const head = html("thead", html("tr", title), html("tr", HEADINGS.map((each) => html("th", { scope: "col" }, each))));
  return html("section.card.sheet", html("table", head, html("tbody", rows)));
}

function loadRow(load, clock) {
  const time = (hour) => (clock ? [html("b", clock.time(hour)), html("small", clock.day(hour))] : html("b", hours(hour)));
  const item = ({ product, quantity, hoursLate }) => html("div", html("b", `${figure(quantity)} × `), fullName(product), lateMark(hoursLate));
  const remarks = [
    load.setup && `Set up from ${when(clock, load.start - load.setup)}`,
    load.fixed && "started or fixed",
  ];
  return html(
    "tr",
    html("th", { scope: "row" }, load.number),
    html("td.time", time(load.start)),
    html("td.time", time(load.end)),
    html("td.time", hours(load.end - load.start), load.recipe && html("small", load.recipe)),
    html("td.pieces", load.items.map(item), html("small", remarks.filter(Boolean).join(" · "))),
    html("td.time", exact(load.weight), html("small", `${percent(load.fill)} full`)),
    html("td.blank"),
    html("td", html("span.tick-box")),
  );
}

const stopRow = ({ start, end }, clock) =>
  html("tr.stop", html("td", { colspan: HEADINGS.length }, `Furnace down from ${when(clock, start)} to ${when(clock, end)}`));
