// All jobs, a page at a time.

import { fill, heading, html, notice } from "../dom.js";
import { followJobs } from "../parts/job-list.js";
import { STATES } from "../parts/job-state.js";
import { select } from "../parts/settings.js";

const PAGE_SIZE = 25;

export function showJobs(root, signal) {
  const list = html("section.card");
  const state = select([["", "In any state"], ...Object.entries(STATES)], "");
  state.ariaLabel = "State";
  state.addEventListener("change", () => turnTo([]));
  let page = new AbortController();
  signal.addEventListener("abort", () => page.abort());

  /** `cursors` leads from the first page to the one to show. */
  function turnTo(cursors) {
    page.abort();
    page = new AbortController();
    const turn = (label, to) => html("button", { onclick: () => turnTo(to) }, label);
    const footer = (next) =>
      html("div.toolbar", cursors.length > 0 && turn("Newer", cursors.slice(0, -1)), next && turn("Older", [...cursors, next]));
    const query = { limit: PAGE_SIZE, state: state.value, cursor: cursors.at(-1) ?? "" };
    followJobs(list, page.signal, query, footer).catch((error) => fill(list, notice("bad", error.message)));
  }

  fill(root, html("div.view-top", heading("Jobs"), html("div.toolbar", state, html("a.button.primary", { href: "#/" }, "New plan"))), list);
  turnTo([]);
}
