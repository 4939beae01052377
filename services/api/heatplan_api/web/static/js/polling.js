// Keeps a view up to date.

import { getJob, getRequest, getSchedule } from "./api.js";
import { makePlan } from "./plan.js";

const offline = document.getElementById("offline");

export const isFinished = (job) => !["queued", "running"].includes(job.state);

/** Repeat `step` until it returns false or the view is left. An outage is announced and waited out. */
export async function poll(signal, seconds, step) {
  while (!signal.aborted) {
    try {
      const goOn = await step();
      offline.hidden = true;
      if (goOn === false) return;
    } catch (error) {
      offline.hidden = !error.isPassing;
      if (!error.isPassing) throw error;
    }
    await new Promise((resolve) => setTimeout(resolve, seconds * 1000));
  }
  offline.hidden = true;
}

/** A function that gives a job's latest `{job, request, plan}`. It fetches the schedule only if that has changed. */
export function jobReader(id) {
  let request, plan, seen;
  return async () => {
    const job = await getJob(id);
    request ??= await getRequest(id);
    const version = `${job.progress.objective} ${isFinished(job)}`;
    if (job.progress.objective !== null && version !== seen) {
      plan = makePlan(request, await getSchedule(id));
      seen = version;
    }
    return { job, request, plan };
  };
}
