// The Gantt chart's controls: zoom, finding a product, and choosing a load by pointer or keyboard.

import { fill, html, refresh } from "../dom.js";
import { loadDetails } from "../parts/load-details.js";
import { count, fullName } from "../words.js";
import { drawRows, stopsOf } from "./gantt-rows.js";
import { swatch } from "./palette.js";

const MOST_ZOOM = 256;
const NAME_PIXELS = 104; // as --name-width
const HINT = "Each box is a load, coloured as high as it fills the furnace. Point at one, tap it, or use the arrow keys.";

export class Gantt {
  #plan;
  #boxes = new Map();
  #loads = new Map();
  #chosen;
  #zoom = 1;
  #drawnWidth;
  #sheet = html("div.gantt-sheet");
  #frame = html("div.gantt-frame", { role: "group", "aria-label": "Gantt chart" }, this.#sheet);
  #details = html("div.load-details");
  #legend = html("div.legend");
  #found = html("span.quiet");
  #search = html("input", { type: "search", placeholder: "Find a product", "aria-label": "Find a product", oninput: () => this.#highlight() });

  constructor(signal) {
    const zoom = (label, name, factor) =>
      html("button", { type: "button", "aria-label": name, onclick: () => this.#zoomBy(factor) }, label);
    const buttons = html("div.joined", zoom("−", "Zoom out", 0.5), zoom("Fit", "Fit the whole plan", 0), zoom("+", "Zoom in", 2));
    const top = html("div.card-top", html("h2", "Plan"), html("div.toolbar", this.#found, this.#search, buttons));
    this.element = html("section.card.gantt", top, this.#legend, this.#frame, this.#details);

    this.#frame.addEventListener("focusin", ({ target }) => this.#choose(this.#loads.get(target)));
    this.#frame.addEventListener("keydown", (event) => this.#move(event));
    this.#frame.addEventListener("pointerover", ({ target }) => this.#describe(this.#loads.get(target) ?? this.#chosen));
    this.#frame.addEventListener("pointerleave", () => this.#describe(this.#chosen));
    addEventListener("resize", () => this.#frame.offsetWidth !== this.#drawnWidth && this.#draw(), { signal });
  }

  /** The element must be in the document. Zoom, scrolling and the chosen place carry over from the plan before. */
  show(plan) {
    if (plan === this.#plan) return;
    this.#plan = plan;
    this.#chosen &&= nearest(plan.furnaces[this.#chosen.furnace.row], this.#chosen);
    this.#drawLegend();
    this.#draw();
  }

  #draw() {
    if (!this.#plan) return;
    const hadFocus = this.#sheet.contains(document.activeElement);
    this.#drawnWidth = this.#frame.offsetWidth;
    const { elements, boxes, isCompact } = drawRows(this.#plan, this.#drawnWidth * this.#zoom - NAME_PIXELS);
    this.#boxes = boxes;
    this.#loads = new Map([...boxes].map(([load, box]) => [box, load]));
    this.#sheet.classList.toggle("compact", isCompact);
    this.#frame.classList.toggle("zoomed", this.#zoom > 1);
    this.#sheet.style.width = `${100 * this.#zoom}%`;
    fill(this.#sheet, elements);
    boxes.get(this.#plan.loads[0]).tabIndex = 0;
    this.#choose(this.#chosen);
    this.#highlight();
    if (hadFocus) boxes.get(this.#chosen)?.focus({ preventScroll: true });
  }

  #drawLegend() {
    const { looks, furnaces, loads, request, schedule } = this.#plan;
    const marks = [
      loads.some((load) => load.setup > 0) && ["setup", "Setup"],
      furnaces.some((furnace) => stopsOf(furnace, schedule.makespan).length) && ["downtime", "Down"],
      loads.some((load) => load.isLate) && ["late", "Has late pieces"],
      loads.some((load) => load.fixed) && ["fixed", "Started or fixed"],
      request.now > 0 && ["now", "Now"],
    ].filter(Boolean);
    const toggle = (name) => {
      this.#search.value = this.#search.value === name ? "" : name;
      this.#highlight();
    };
    const chip = ([name, look]) =>
      html("button", { type: "button", title: `Find ${name}`, onclick: () => toggle(name) }, swatch(look), html("span", name));
    refresh(this.#legend, marks, () => [
      looks.size ? [...looks].map(chip) : html("span", "Too many products to colour. Find one to see its loads."),
      html("span.marks", marks.map(([look, meaning]) => html("span", swatch(look), meaning))),
    ]);
  }

  #highlight() {
    const text = this.#search.value.trim().toLowerCase();
    const { products } = this.#plan;
    const named = products.filter((product) => [product.id, product.recipe].some((name) => name?.toLowerCase() === text));
    const wanted = new Set(named.length ? named : products.filter((each) => fullName(each).toLowerCase().includes(text)));
    let found = 0;
    for (const [load, box] of this.#boxes) {
      const holdsIt = load.items.some((item) => wanted.has(item.product));
      box.classList.toggle("dimmed", !holdsIt);
      found += holdsIt;
    }
    this.#found.textContent = text ? `In ${count(found, "load")}` : `${count(found, "load")} in ${count(this.#plan.furnaces.length, "furnace")}`;
  }

  #zoomBy(factor) {
    const frame = this.#frame;
    const middle = frame.scrollLeft && (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
    this.#zoom = Math.min(MOST_ZOOM, Math.max(1, this.#zoom * factor));
    this.#draw();
    frame.scrollLeft = middle * frame.scrollWidth - frame.clientWidth / 2;
  }

  /** The chart is one stop for the Tab key: the chosen load, or else the first. */
  #choose(load) {
    if (load) {
      const before = this.#sheet.querySelector('[tabindex="0"]');
      before.tabIndex = -1;
      before.classList.remove("chosen");
      this.#boxes.get(load).tabIndex = 0;
      this.#boxes.get(load).classList.add("chosen");
      this.#chosen = load;
    }
    this.#describe(this.#chosen);
  }

  #describe(load) {
    fill(this.#details, load ? loadDetails(load, this.#plan.clock) : html("p.quiet", HINT));
  }

  #move(event) {
    const load = this.#loads.get(event.target);
    if (!load || event.altKey) return;
    const { loads, row } = load.furnace;
    const inFirstBusy = (furnaces) => nearest(furnaces.find((furnace) => furnace.loads.length), load);
    const step = {
      ArrowLeft: () => loads[load.number - 2],
      ArrowRight: () => loads[load.number],
      ArrowUp: () => inFirstBusy(this.#plan.furnaces.slice(0, row).reverse()),
      ArrowDown: () => inFirstBusy(this.#plan.furnaces.slice(row + 1)),
      Home: () => loads[0],
      End: () => loads.at(-1),
    }[event.key];
    if (!step) return;
    event.preventDefault();
    this.#boxes.get(step())?.focus();
  }
}

function nearest(furnace, { start, end }) {
  const distance = (load) => Math.abs(load.start + load.end - start - end);
  return furnace?.loads.reduce((best, load) => (distance(load) < distance(best) ? load : best), furnace.loads[0]);
}
