// The list of jobs. Asking for it every few seconds also finds out when the server has gone.

import { call, pause } from "./server.js";
import { element, money, nameOf, showState, when } from "./wording.js";

const [EVERY_MS, PATIENCE_MS, PAGE] = [2000, 8000, 20];
const list = document.querySelector("#jobs");
const older = document.querySelector("#older");
let wanted = PAGE;
let latest = 0;
let listed = [];

export const listedJobs = () => listed;

export async function refreshList() {
  const turn = ++latest;
  const jobs = [];
  let token = "";
  try {
    do {
      const query = new URLSearchParams({ page_size: wanted - jobs.length, page_token: token });
      const page = await (await call(`v1/jobs?${query}`, { signal: AbortSignal.timeout(PATIENCE_MS) })).json();
      jobs.push(...page.jobs);
      token = page.next_page_token;
    } while (token && jobs.length < wanted);
  } catch {
    return; // the banner or the token form says why
  }
  listed = jobs;
  if (turn !== latest) return;
  older.hidden = !token;
  document.querySelector("#no-jobs").hidden = jobs.length > 0;
  show(jobs);
}

// Items stay in place, so that a refresh does not take the keyboard's focus.
function show(jobs) {
  const ids = new Set(jobs.map((job) => job.id));
  for (const item of [...list.children]) if (!ids.has(item.dataset.id)) item.remove();
  jobs.forEach((job, index) => {
    if (list.children[index]?.dataset.id !== job.id) list.insertBefore(newItem(job), list.children[index] ?? null);
    const [, badge, , cost] = list.children[index].firstElementChild.children;
    showState(badge, job);
    cost.textContent = job.question !== "size" || job.progress.best_cost === null ? "" : money(job.progress.best_cost);
  });
  while (list.children.length > jobs.length) list.lastElementChild.remove();
  markCurrent();
}

function newItem(job) {
  const parts = [element("b", nameOf(job)), element("span"), element("small", when(job.create_time)), element("small")];
  parts[1].className = "state";
  const item = element("li", element("a", ...parts));
  item.firstElementChild.href = `#${job.id}`;
  item.dataset.id = job.id;
  return item;
}

export function markCurrent() {
  for (const link of list.querySelectorAll("a")) link.setAttribute("aria-current", link.hash === location.hash.split("/")[0]);
}

export async function keepListFresh() {
  older.addEventListener("click", () => {
    wanted += PAGE;
    refreshList();
  });
  while (true) {
    if (!document.hidden) await refreshList();
    await pause(EVERY_MS);
  }
}
