// Where files are ambiguous, a fault names the setting that settles the matter. This asks for it on the spot.

import { html } from "../dom.js";
import { field, select } from "./settings.js";

const CHOICES = {
  decimal: ["What does 1,250 mean?", { point: "More than a thousand", comma: "One and a quarter" }],
  date_order: ["How are dates written?", { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" }],
  encoding: [
    "Which script is the text in?",
    { cp949: "Korean", cp1252: "Western European", cp1250: "Central European", cp1251: "Cyrillic", cp932: "Japanese", gb18030: "Chinese" },
  ],
};

/** A question stays once it is asked, so that its answer can be seen and changed. */
export function questions(onAnswer) {
  const element = html("div.fields.questions");
  const asked = new Map(); // by the setting's path, such as `columns.products.weight`

  function ask(path, label, choices) {
    if (asked.has(path)) return;
    const control = choices ? select([["", "Choose…"], ...choices], "") : html("input", { placeholder: "Its heading" });
    control.addEventListener("change", onAnswer);
    asked.set(path, control);
    element.append(field(label, control));
  }

  return {
    element,
    askAbout({ errors = [], tables = [] }) {
      for (const { detail } of errors) {
        const [, name] = detail.match(/the setting `(decimal|date_order|encoding)`/) ?? [];
        if (name) ask(name, CHOICES[name][0], Object.entries(CHOICES[name][1]));
        for (const [, role, column] of detail.matchAll(/--column (\w+)\.(\w+)=/g)) {
          const headings = tables.find((table) => table.role === role)?.headings.filter(Boolean);
          const label = `Which column is the ${role}’ ${column}?`.replaceAll("_", " ");
          ask(`columns.${role}.${column}`, label, headings?.map((heading) => [heading, heading]));
        }
      }
    },
    /** The `reading` of a request. */
    answers() {
      const reading = Object.create(null);
      for (const [path, { value }] of asked) {
        const steps = path.split(".");
        const last = steps.pop();
        if (value) steps.reduce((parent, step) => (parent[step] ??= Object.create(null)), reading)[last] = value;
      }
      return reading;
    },
    forget() {
      asked.clear();
      element.replaceChildren();
    },
  };
}
