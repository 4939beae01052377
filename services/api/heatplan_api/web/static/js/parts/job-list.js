// A list of jobs that keeps itself up to date.

import { listJobs } from "../api.js";
import { html, refresh, table } from "../dom.js";
import { isFinished, poll } from "../polling.js";
import { jobName, moment } from "../words.js";
import { gapPercent } from "./figures.js";
import { stateBadge } from "./job-state.js";

const POLL_SECONDS = 2;

function result(job) {
  if (job.progress.objective === null) return isFinished(job) ? "No plan" : "No plan yet";
  if (job.progress.gap === null) return "Has a plan";
  return job.progress.gap ? `Within ${gapPercent(job.progress.gap)} of the best` : "Proven best";
}

const COLUMNS = [
  { title: "Job", cell: (job) => [html("a", { href: `#/jobs/${job.id}` }, jobName(job)), job.parent && html("span.tag", "replan")] },
  { title: "State", cell: stateBadge },
  { title: "Plan", cell: result },
  { title: "Created", cell: (job) => moment(job.created_at) },
];

/** `footer` makes what follows the list, from the cursor of the next page. */
export function followJobs(element, signal, query, footer) {
  const none = query.state ? "No job is in this state." : "No jobs yet. Each plan that you start will be listed here.";
  return poll(signal, POLL_SECONDS, async () => {
    const { jobs, next_cursor: cursor } = await listJobs(query);
    if (signal.aborted) return;
    refresh(element, [query, cursor, jobs.map((job) => [job.id, job.state, result(job)])], () => [
      jobs.length ? html("div.unbounded", table(COLUMNS, jobs, "Jobs")) : html("p.empty", none),
      footer(cursor),
    ]);
  });
}
