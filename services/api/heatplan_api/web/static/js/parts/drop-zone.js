// Where files are dropped or chosen.

import { fill, html, notice } from "../dom.js";

const MOST_COPIED_BYTES = 64 * 2 ** 20;

/** A browser refuses to send a file again once it has been saved anew, so it is read while it is as it was dropped. */
const copyOf = async (file) => (file.size > MOST_COPIED_BYTES ? file : new File([await file.arrayBuffer()], file.name));

/** A drop anywhere on the page counts, as the browser would otherwise leave it to show the file. */
export function dropZone(signal, onFiles, errors) {
  async function take(files) {
    const copies = await Promise.all([...files].map(copyOf)).catch(() => null);
    fill(errors, !copies && notice("bad", "That could not be opened. Drop the files themselves, not their folder."));
    if (copies) onFiles(copies);
  }

  const input = html("input", { type: "file", multiple: true, hidden: true, accept: ".xlsx,.xlsm,.csv,.tsv,.txt,.json" });
  input.addEventListener("change", async () => {
    await take(input.files);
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
      if (type === "drop") take(event.dataTransfer.files);
    };
    addEventListener(type, listener, { signal });
  };
  on("dragover", true);
  on("dragleave", false);
  on("drop", false);
  return zone;
}
