// Where files are dropped or chosen.

import { html } from "../dom.js";

/** A drop anywhere on the page counts, as the browser would otherwise leave it to show the file. */
export function dropZone(signal, onFiles) {
  const input = html("input", { type: "file", multiple: true, hidden: true, accept: ".xlsx,.xlsm,.csv,.tsv,.txt,.json" });
  input.addEventListener("change", async () => {
    await onFiles([...input.files]);
    input.value = ""; // or a corrected file of the same name would be no change
  });
  const zone = html(
    "div.drop-zone",
    html("div", html("b", "Drop your order list here"), html("p.quiet", "One Excel workbook, or a table of products and a table of furnaces. CSV and JSON work too.")),
    html("button.primary", { type: "button", onclick: () => input.click() }, "Choose files"),
    input,
  );
  const on = (type, isOver) => {
    const listener = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", isOver);
      if (type === "drop") onFiles([...event.dataTransfer.files]);
    };
    addEventListener(type, listener, { signal });
  };
  on("dragover", true);
  on("dragleave", false);
  on("drop", false);
  return zone;
}
