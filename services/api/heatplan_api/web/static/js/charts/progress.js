// The best schedule and the proven bound, closing in on each other as the search goes on.

import { html, svg } from "../dom.js";
import { figure } from "../words.js";
import { swatch } from "./palette.js";
import { multiples, roundStep } from "./ticks.js";

const [WIDTH, HEIGHT] = [520, 230];
const [LEFT, RIGHT, TOP, BOTTOM] = [70, WIDTH - 18, 10, HEIGHT - 26];

/** `events` ends with the present state. `unit` follows each figure. */
export function progressChart(events, unit) {
  const last = events.at(-1);
  // The first bounds can be near zero and the first schedules far off, which would flatten all that matters.
  const values = events.flatMap((event) => [event.objective, event.best_bound]).filter((value) => value !== null);
  const reach = Math.max(0.25 * last.objective, 2 * (last.objective - (last.best_bound ?? 0)));
  const near = values.filter((value) => Math.abs(value - last.objective) <= reach);
  const step = roundStep(Math.max(Math.max(...near) - Math.min(...near), last.objective / 100, 0.04) / 4);
  const low = Math.max(0, Math.floor(Math.min(...near) / step - 0.1) * step);
  const high = Math.ceil(Math.max(...near) / step + 0.1) * step;
  const duration = Math.max(last.elapsed_seconds, 0.1);
  const x = (seconds) => LEFT + ((RIGHT - LEFT) * seconds) / duration;
  const y = (value) => BOTTOM - (BOTTOM - TOP) * Math.min(1, Math.max(0, (value - low) / (high - low)));

  const line = (name, field) => {
    const known = events.filter((event) => event[field] !== null);
    const steps = known.map((event, index) => `${index ? "H" : "M"}${x(event.elapsed_seconds)}${index ? "V" : ","}${y(event[field])}`);
    const end = { cx: x(last.elapsed_seconds), cy: y(last[field]), r: 3.5 };
    return known.length > 0 && [svg(`path.${name}`, { d: steps.join("") }), svg(`circle.${name}`, end)];
  };
  const chart = svg(
    "svg.progress",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "The best plan and the bound over the time searched" },
    multiples(step, low, high).map((value) => [
      svg("line", { x1: LEFT, x2: RIGHT, y1: y(value), y2: y(value) }),
      svg("text", { x: LEFT - 8, y: y(value) + 4, "text-anchor": "end" }, short(value) + unit),
    ]),
    multiples(roundStep(duration / 6), 0, duration).map((seconds) =>
      svg("text", { x: x(seconds), y: HEIGHT - 6, "text-anchor": "middle" }, `${figure(seconds)} s`),
    ),
    line("bound", "best_bound"),
    line("best", "objective"),
  );
  const key = (look, meaning) => html("span", swatch(look), meaning);
  return [html("div.legend", key("best", "Best plan so far"), key("bound", "Bound: no plan can be below this")), chart];
}

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 }).format;
const short = (value) => (value < 1e6 ? figure(value) : compact(value));
