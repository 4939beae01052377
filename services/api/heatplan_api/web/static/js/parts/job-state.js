// A job's state in a word and in a sentence.

import { html, notice } from "../dom.js";
import { count, seconds } from "../words.js";

export const STATES = { queued: "Waiting", running: "Searching", succeeded: "Done", cancelled: "Stopped", failed: "Failed" };

const ENDINGS = {
  optimal: "The plan was proven best",
  gap: "The plan came as close to the bound as was asked",
  time_limit: "The search time ran out",
  stall_limit: "The plan had stopped improving",
  completed: "Every part was solved",
  cancelled: "Stopped with the best plan found",
};

const FAILURES = {
  infeasible: "No plan can keep all the rules.",
  no_schedule_found: "No plan was found in the search time.",
  solver_unavailable: "The solver that was asked for cannot run.",
  too_large: "This job is too large.",
  worker_lost: "The search kept being interrupted.",
};

export const stateBadge = (job) => html("span.badge", { class: job.state }, STATES[job.state]);

export function stateSentence({ job, request, plan }) {
  const spent = seconds(job.progress.elapsed_seconds ?? 0);
  if (job.state === "queued") return job.jobs_ahead ? `About ${count(job.jobs_ahead, "job")} ahead of it.` : "It is next in line.";
  if (job.state === "running") return `${spent} of at most ${seconds(request.options.time_limit)}.`;
  if (job.state === "failed") return plan ? "Its best plan is kept." : "It has no plan.";
  return plan ? `${ENDINGS[plan.schedule.stop_reason] ?? "Ended"} after ${spent}.` : "It was stopped before it had a plan.";
}

export const failureNotice = ({ error }) =>
  error && notice("bad", html("b", FAILURES[error.code] ?? "Something went wrong in the service."), html("p.sentence", error.message));
