// Starts a job from files, an example or an earlier job's request, after showing what was read.

import { checkRequest, createJob, downloadTemplate, getExample, getRequest } from "../api.js";
import { clockOf, localTimestamp } from "../clock.js";
import { action, card, fill, heading, html, notice } from "../dom.js";
import { dropZone } from "../parts/drop-zone.js";
import { faultReport } from "../parts/faults.js";
import { followJobs } from "../parts/job-list.js";
import { notesNotice, preview } from "../parts/preview.js";
import { questions } from "../parts/questions.js";
import { field, searchSettings } from "../parts/settings.js";
import { startComparison } from "../strategies.js";

const RECENT_JOBS = 5;
const NEEDS_START = "Your files have dates, so the plan needs to know when it starts. Fill in “Plan starts” above.";

const isJson = (file) => /\.json$/i.test(file.name);
const asFile = (request, name) => new File([JSON.stringify(request)], `${name}.json`);

export async function showStart(root, signal, earlierId) {
  let files = [];
  let isComplete = false; // whether the files make a request
  let readings = 0;
  const errors = html("div");
  const chips = html("div.toolbar");
  const outcome = html("div.view");
  const recent = html("div");
  const startInput = html("input", { type: "datetime-local", max: "9999-12-31T23:59" });
  const startField = field("Plan starts", startInput, "(without this, it counts in hours)");
  const sources = html("div.sources", { hidden: true }, chips, startField);
  const givenStart = () => (startInput.value && !startInput.disabled ? { start: localTimestamp(startInput.value) } : {});
  const doubts = questions(read);
  startInput.addEventListener("change", read);

  /** Tables may come one at a time, and a corrected file replaces its namesake. */
  function take(added) {
    if (!added.length) return null;
    const standsAlone = added.length > 1 || [...files, ...added].some(isJson) || (isComplete && files.length === 1);
    files = standsAlone ? added : [...files.filter((file) => file.name !== added[0].name), ...added];
    doubts.forget(); // an answer about one file must not be taken for another
    return read();
  }

  function remove(file) {
    files = files.filter((each) => each !== file);
    doubts.forget();
    read();
  }

  function body() {
    if (files.length === 1 && isJson(files[0])) return files[0];
    const form = new FormData();
    for (const file of files) form.append("files", file);
    form.append("request", JSON.stringify({ ...givenStart(), reading: doubts.answers() }));
    return form;
  }

  async function read() {
    const reading = ++readings;
    if (startInput.disabled) Object.assign(startInput, { disabled: false, value: "" });
    const chip = (file) => html("span.chip", file.name, html("button.plain", { "aria-label": `Remove ${file.name}`, onclick: () => remove(file) }, "×"));
    fill(chips, files.map(chip));
    root.classList.toggle("has-files", files.length > 0);
    sources.hidden = !files.length;
    isComplete = false;
    fill(outcome, files.length > 0 && html("p.empty", { role: "status" }, "Reading…"));
    if (!files.length) return;
    const answer = await checkRequest(body()).catch((error) => ({ error }));
    if (reading !== readings) return;
    startInput.ariaInvalid = answer.error?.problem.errors?.some(({ detail }) => detail.includes("setting `start`")) || null;
    if (answer.error) {
      doubts.askAbout(answer.error.problem);
      fill(outcome, startInput.ariaInvalid && notice("warning", NEEDS_START), faultReport(answer.error.problem));
      return;
    }
    isComplete = true;
    const { request, notes } = answer;
    if (request.start && Date.parse(request.start) !== Date.parse(givenStart().start)) {
      Object.assign(startInput, { disabled: true, value: clockOf(request.start).toInput(0) }); // the file's own
    }
    const name = request.name ?? files[0].name.replace(/\.\w+$/, "");
    const full = { ...givenStart(), ...request, name };
    fill(outcome, launcher(full), notesNotice(notes), preview(full));
  }

  const example = (label, file, name) =>
    action("button", label, errors, async () => take([asFile(await getExample(file), name)]));
  fill(
    root,
    html("div", heading("New plan"), html("p.quiet", "Give it your orders and furnaces. It fills the furnaces, and proves how good the plan is.")),
    dropZone(signal, take, errors),
    html(
      "div.toolbar",
      html("span.quiet", "No file at hand?"),
      example("Try the case study", "case-study", "Case study"),
      example("Try a shop with due dates", "shop-week", "Example shop"),
      action("button", "Download a template", errors, downloadTemplate),
    ),
    errors,
    sources,
    doubts.element,
    outcome,
    html("div.recent", card("Recent jobs", recent)),
  );
  if (earlierId) await take([asFile(await getRequest(earlierId), `Job ${earlierId.slice(0, 6)}`)]);
  await followJobs(recent, signal, { limit: RECENT_JOBS }, (more) => more && html("p", html("a", { href: "#/jobs" }, "See all jobs")));
}

function launcher(request) {
  const errors = html("div");
  const name = html("input", { value: request.name, maxlength: 1000 });
  const settings = searchSettings(request, request.products.some((product) => "due" in product) ? "due" : "early");
  const settled = () => ({
    ...request,
    name: name.value.trim() || null,
    objective: settings.objective(),
    options: { ...request.options, time_limit: settings.timeLimit() },
  });
  const plan = async () => (location.hash = `#/jobs/${(await createJob(settled())).id}`);
  const compare = async () => (location.hash = await startComparison(settled()));
  const buttons = html("div.toolbar", action("button.primary", "Make the plan", errors, plan), action("button", "Compare strategies", errors, compare));
  return card("Ready to plan", html("div.fields", field("Name", name), settings.fields, buttons), errors);
}
