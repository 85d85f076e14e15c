// An answer as the server drew it, and the links to its files.

import { call, hasToken } from "./server.js";
import { element } from "./wording.js";

export const overview = document.querySelector("#overview");
const files = document.querySelector("#files");
const trouble = document.querySelector("#trouble");
let source = null;

// The server's HTML comes from the report's own templates, which escape all that users wrote.
export function draw(html, into = overview) {
  into.innerHTML = html;
  into.querySelectorAll(".schedule").forEach(activateSchedule);
  return activateMaps(into);
}

export function complain(text) {
  trouble.textContent = text;
  trouble.hidden = !text;
}

export function act(target, failure, action, type = "click") {
  target.addEventListener(type, (event) => {
    complain("");
    action(event).catch((error) => error.name === "AbortError" || complain(`${failure}: ${error.message}`));
  });
}

// `offered` has the `path` of a stored job's files, or else `fetch(query)`, which has a file made. Null hides them.
export function offerFiles(offered, design = null) {
  source = offered;
  files.hidden = !offered;
  files.querySelector("#title-block").hidden = !design;
  for (const link of files.querySelectorAll(".own-file")) link.hidden = link.dataset.file !== design?.ownFile;
  addressLinks();
}

function titleBlock() {
  const fields = files.querySelectorAll("#title-block:not([hidden]) input");
  return [...fields].filter((field) => field.value.trim()).map((field) => [field.name, field.value.trim()]);
}

function addressLinks() {
  for (const link of files.querySelectorAll("[data-file]")) {
    const query = /html|svg/.test(link.dataset.file) ? new URLSearchParams(titleBlock()).toString() : "";
    link.href = source?.path ? `${source.path}/${link.dataset.file}${query && "?"}${query}` : location.href;
  }
}
files.addEventListener("input", addressLinks);

// A plain link can carry neither the token nor a design, so then the file is fetched here and handed over.
for (const link of files.querySelectorAll("[data-file]")) {
  act(link, "The file did not come", async (event) => {
    if (source.path && !hasToken()) return;
    event.preventDefault();
    const tab = link.target ? open() : null; // now, while the click still allows it
    try {
      const query = new URLSearchParams([["file", link.dataset.file], ...titleBlock()]);
      const response = await (source.path ? call(link.href) : source.fetch(query));
      const url = URL.createObjectURL(await response.blob());
      if (tab) return void (tab.location = url);
      const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
      Object.assign(element("a"), { href: url, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60_000);
    } catch (error) {
      tab?.close();
      throw error;
    }
  });
}
