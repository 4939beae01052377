// Shows the view that the address names. The address says all that a view needs, so each survives a reload.

import { html, notice } from "./dom.js";
import { showComparison } from "./views/comparison.js";
import { showJob } from "./views/job.js";
import { showJobs } from "./views/jobs.js";
import { showReplan } from "./views/replan.js";
import { showSheets } from "./views/sheets.js";
import { showStart } from "./views/start.js";

// A view gets its own element, a signal that aborts when it is left, and the ids in the address.
const ROUTES = [
  [/^$/, showStart],
  [/^jobs$/, showJobs],
  [/^jobs\/([\w-]+)$/, showJob],
  [/^jobs\/([\w-]+)\/again$/, showStart],
  [/^jobs\/([\w-]+)\/replan$/, showReplan],
  [/^jobs\/([\w-]+)\/sheets$/, showSheets],
  [/^compare\/([\w-]+)\/([\w-]+)\/([\w-]+)$/, showComparison],
];

const main = document.querySelector("main");
let visit = new AbortController();

async function navigate() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const path = location.hash.replace(/^#\/?/, "");
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${path}` ? "page" : null;
  }
  const root = html("div.view");
  main.replaceChildren(root);
  scrollTo(0, 0);
  try {
    const [pattern, show] = ROUTES.find(([each]) => each.test(path)) ?? [];
    if (!show) throw new Error("There is nothing at this address.");
    await show(root, signal, ...path.match(pattern).slice(1));
  } catch (error) {
    if (signal.aborted) return;
    const way = html("p", html("a", { href: "#/jobs" }, "See all jobs"));
    root.replaceChildren(html("h1", "This cannot be shown"), notice("bad", error.message), way);
  }
}

addEventListener("hashchange", () => {
  main.focus();
  navigate();
});
navigate();
