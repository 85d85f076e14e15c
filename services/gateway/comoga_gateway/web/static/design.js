// A design on the page. Clicking a pipe offers its other sizes, and each change is solved again at once.

import { act, draw, offerFiles, overview } from "./answer.js";
import { element, money } from "./wording.js";

const editor = document.querySelector("#editor");
const [picker, sizeField, outcome, undo] = ["label", "select", "output", "#undo"].map((part) => editor.querySelector(part));
const asMap = (object) => new Map(Object.entries(object));
let session = null;

// `source.check(sizes, query, signal)` solves a design of the problem. `source.path` is where its stored files are.
export function showDesign(view, source) {
  closeDesign();
  session = { source, first: view, shown: view, sizes: asMap(view.sizes), solving: new AbortController() };
  show(view);
  picker.hidden = true;
  editor.hidden = false;
}

export function closeDesign() {
  session?.solving.abort();
  session = null;
  editor.hidden = true;
  overview.classList.remove("stale");
  overview.replaceChildren();
  offerFiles(null);
}

// The design on the screen, and the problem in which it is a valid one.
export async function shownDesign() {
  const { sizes } = session.shown;
  return { sizes, problem: await (await session.source.check(sizes, "file=problem")).json() };
}

function show(view) {
  const { source, first, figure: before } = session;
  const top = before?.figure.getBoundingClientRect().top;
  const changes = Object.keys(view.sizes).filter((id) => view.sizes[id] !== first.sizes[id]).length;
  [session.figure] = draw(view.html);
  session.shown = view;
  const stored = !changes && source.path;
  offerFiles(stored ? { path: source.path } : { fetch: (query) => source.check(view.sizes, query) }, view);
  document.querySelector("#changed").hidden = undo.hidden = !changes;
  overview.classList.remove("stale");
  outcome.className = !changes ? "" : view.feasible ? "holds" : "fails";
  outcome.textContent = changes ? summary(view, first, changes) : "Click a pipe on the map to try another size.";
  if (!before) return;
  session.figure.follow(before);
  scrollBy(0, session.figure.figure.getBoundingClientRect().top - top); // the verdict above it may have grown
}

function summary(view, first, changes) {
  const extra = view.cost - first.cost;
  const cost = `${view.figures.Cost} (${money(Math.abs(extra))} ${extra < 0 ? "less" : "more"})`;
  const margin = view.figures["Least margin"] ? ` Least margin ${view.figures["Least margin"]}.` : "";
  return `${view.verdict}. Cost ${cost}, with ${changes} ${changes > 1 ? "changes" : "change"}.${margin}`;
}

function offerSizes(noun, id) {
  const { menus, menuOf, existing, groups } = session.first;
  if (noun === "Node" || !Object.hasOwn(menuOf, id)) return;
  const [menu, laid, group] = [menus[menuOf[id]], asMap(existing).get(id), asMap(groups).get(id)];
  session.picked = { id, menu };
  picker.firstElementChild.textContent = `${noun} ${id}${group ? ` and the rest of group ${group}` : ""}`;
  const nameOf = (size) => (size === null ? "not built" : size === laid ? `${size} (existing)` : size);
  sizeField.replaceChildren(...menu.map((size) => element("option", nameOf(size))));
  sizeField.selectedIndex = menu.indexOf(session.sizes.get(id));
  picker.hidden = false;
}

function restore(view) {
  session.sizes = asMap(view.sizes);
  if (session.picked) sizeField.selectedIndex = session.picked.menu.indexOf(session.sizes.get(session.picked.id));
  show(view);
}

async function solve() {
  session.solving.abort();
  const { signal } = (session.solving = new AbortController());
  overview.classList.add("stale");
  outcome.className = "";
  outcome.textContent = "Solving…";
  try {
    const view = await (await session.source.check(Object.fromEntries(session.sizes), "", signal)).json();
    if (!signal.aborted) show(view);
  } catch (error) {
    if (signal.aborted) return;
    restore(session.shown);
    outcome.className = "fails";
    outcome.textContent = `The change was not made: ${error.message}`;
  }
}

overview.addEventListener("pick", ({ detail }) => session && offerSizes(detail.noun, detail.id));

act(sizeField, "The size was not changed", () => {
  const { id, menu } = session.picked, groups = asMap(session.first.groups);
  const together = groups.has(id) ? [...groups.keys()].filter((other) => groups.get(other) === groups.get(id)) : [id];
  for (const pipe of together) session.sizes.set(pipe, menu[sizeField.selectedIndex]);
  return solve();
}, "change");

undo.addEventListener("click", () => {
  session.solving.abort();
  restore(session.first);
  sizeField.focus();
});
