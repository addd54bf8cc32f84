// Files into and out of the page.

import { send, withQuery } from "./api.js";
import { h, show } from "./dom.js";
import { button, whileBusy } from "./forms.js";
import { icon } from "./icons.js";
import { notice } from "./widgets.js";

/**
 * Saves text as a download.
 * @param {string} name
 * @param {string} text
 */
export function saveFile(name, text, type = "text/plain") {
  const url = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60000);
}

/**
 * A link that looks like a button and downloads from the server.
 * @param {string} text
 * @param {string} href
 */
export function downloadLink(text, href) {
  return h("a", { class: "button", href, download: true }, icon("download"), text);
}

/**
 * Like downloadLink, for CSV that is slow to make or may be refused. The file gets a byte-order
 * mark, without which Excel does not read it as UTF-8.
 * @param {string} text
 * @param {string} name of the file
 * @param {string} path
 * @param {() => Record<string, any>} parameters
 */
export function downloadButton(text, name, path, parameters) {
  return button([icon("download"), text], async () => {
    const response = await send(withQuery(path, parameters()));
    saveFile(name, `\ufeff${await response.text()}`, "text/csv");
  });
}

/**
 * Takes a file that is dropped on it, chosen, or pasted as text while it has the focus. Below
 * itself it shows what `take` gives, or why that failed.
 * @param {string} text
 * @param {(file: Blob) => Promise<import("./dom.js").Child | void>} take
 */
export function dropZone(text, take) {
  const outcome = h("div", { role: "status" });
  const chooser = h("input", { type: "file", class: "visually-hidden" });
  const zone = h("label", { class: "drop-zone" }, chooser, icon("upload"), h("strong", {}, text),
    h("small", { class: "muted" }, "Drop it here, or click to choose it"));

  /** @param {Blob | null | undefined} file */
  async function accept(file) {
    if (file) {
      show(outcome);
      await whileBusy(zone, async () => show(outcome, (await take(file)) || null),
        (message) => show(outcome, notice("bad", message)));
      chooser.value = "";
    }
  }

  chooser.onchange = () => accept(chooser.files && chooser.files[0]);
  zone.onpaste = ({ clipboardData: data }) =>
    accept(data && (data.files[0] || new Blob([data.getData("text")])));
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    accept(event.dataTransfer && event.dataTransfer.files[0]);
  };
  return h("div", { class: "stack" }, zone, outcome);
}
