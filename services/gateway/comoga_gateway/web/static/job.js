// One job: its progress while it runs, and then its verdict, map and files.

import { refreshList } from "./list.js";
import { call, hasToken, pause, watch } from "./server.js";
import { count, element, hasEnded, money, nameOf, showState, when } from "./wording.js";

const RETRY_MS = 1500;
const HIGHEST_SHOWN = 1.3; // times the best cost, since a dear first design would flatten the rest
const view = document.querySelector("#job");
const part = (selector) => view.querySelector(selector);
let following = new AbortController();
let path;

export function closeJob() {
  following.abort();
  view.hidden = true;
}

export async function openJob(id, notes = []) {
  closeJob();
  const { signal } = (following = new AbortController());
  path = `v1/jobs/${encodeURIComponent(id)}`;
  part("#notes").replaceChildren(...notes.map((note) => element("li", note)));
  part("#notes").hidden = !notes.length;
  part("#overview").replaceChildren();
  part("#files").hidden = true;
  complain("");
  const costs = [];
  while (!signal.aborted) {
    try {
      for await (const job of watch(id, signal)) {
        if (signal.aborted) return;
        showJob(job, costs);
        if (hasEnded(job)) return await showOutcome(job, signal);
      }
    } catch (error) {
      if (signal.aborted) return;
      if ([400, 404, 500].includes(error.status)) throw error;
      if (error.status === 429) document.querySelector("#status").textContent = `Waiting: ${error.message}`;
    }
    await pause(RETRY_MS);
  }
}

function showJob(job, costs) {
  const { best_cost: cost, evaluations, seconds } = job.progress;
  const { method, seed, time_limit: limit } = job.options;
  const hadFocus = document.activeElement === part("#cancel");
  document.querySelector("#status").textContent = "";
  part("h2").textContent = nameOf(job);
  showState(part("#state"), job);
  const about = [`Job ${job.id}`, when(job.create_time), `${method} method`, `seed ${seed}`];
  part("#about").textContent = [...about, ...(limit ? [`at most ${limit} s`] : [])].join(" · ");
  part("#cancel").hidden = part("#progress").hidden = hasEnded(job);
  part("#cost").textContent = cost === null ? "none feasible yet" : money(cost);
  part("#evaluations").textContent = count(evaluations);
  part("#seconds").textContent = `${seconds.toFixed(0)} s`;
  if (cost !== null && cost !== costs.at(-1)?.cost) costs.push({ seconds, cost });
  while (costs.length > 2 && costs[0].cost > HIGHEST_SHOWN * cost) costs.shift();
  drawFall(costs, seconds);
  if (view.hidden || (hadFocus && hasEnded(job))) {
    view.hidden = false;
    part("h2").focus();
  }
}

function drawFall(costs, now) {
  const svg = part("#fall");
  svg.toggleAttribute("hidden", !costs.length);
  if (!costs.length) return;
  const [first, last] = [costs[0], costs.at(-1)];
  const x = (seconds) => 110 + (680 * (seconds - first.seconds)) / (now - first.seconds || 1);
  const y = (cost) => 26 + (154 * (first.cost - cost)) / (first.cost - last.cost || 1);
  const steps = costs.map(({ seconds, cost }) => `H${x(seconds)}V${y(cost)}`);
  svg.querySelector(".cost").setAttribute("d", `M110 26${steps.join("")}H790`);
  const labels = [money(first.cost), costs.length > 1 ? money(last.cost) : "", `${now.toFixed(0)} s`];
  svg.querySelectorAll("text").forEach((text, index) => (text.textContent = labels[index]));
}

async function showOutcome(job, signal) {
  refreshList();
  if (job.feasible === null) return complain(job.error ? `It failed: ${job.error}` : "It was cancelled before it started.");
  for (const link of view.querySelectorAll("[data-file]")) link.href = `${path}/${link.dataset.file}`;
  part("#files").hidden = false;
  part("#overview").textContent = "Drawing the map…";
  const overview = await (await call(`${path}/overview`, { signal })).text();
  part("#overview").innerHTML = overview; // the report's own template, which escapes all that users wrote
  activateMaps(part("#overview"));
}

function complain(text) {
  part("#trouble").textContent = text;
  part("#trouble").hidden = !text;
}

function act(target, failure, action) {
  target.addEventListener("click", (event) => {
    complain("");
    action(event).catch((error) => complain(`${failure}: ${error.message}`));
  });
}

act(part("#cancel"), "It was not cancelled", () => call(`${path}/cancel`, { method: "POST" }));

act(part("#delete"), "It was not deleted", async () => {
  if (!confirm("Delete this job and its result for good?")) return;
  await call(path, { method: "DELETE" });
  location.hash = "";
  refreshList();
});

// A plain link cannot carry the token, so with one the file is fetched here and handed over.
for (const link of view.querySelectorAll("[data-file]")) {
  act(link, "The file did not come", async (event) => {
    if (!hasToken()) return;
    event.preventDefault();
    const tab = link.target ? open() : null; // now, while the click still allows it
    try {
      const response = await call(link.href);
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
