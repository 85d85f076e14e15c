// One job: its progress while it runs, and then its answer. Also a design that is only checked, and is no job.

import { act, complain, draw, offerFiles, overview } from "./answer.js";
import { closeDesign, showDesign, shownDesign } from "./design.js";
import { studyOptions, withDesign } from "./form.js";
import { listedJobs, refreshList } from "./list.js";
import { progressDisplay } from "./progress.js";
import { call, pause, postJson, watch } from "./server.js";
import { element, hasEnded, money, nameOf, showState, when } from "./wording.js";

const RETRY_MS = 1500;
const view = document.querySelector("#job");
const part = (selector) => view.querySelector(selector);
const pathOf = (id) => `jobs/${encodeURIComponent(id)}`;
let following = new AbortController();
let shown = null; // the job's id, and that of the job that it is compared with

export function closeJob() {
  following.abort();
  closeDesign();
  complain("");
  view.hidden = true;
  for (const selector of ["#next-steps", "#notes", "#changed"]) part(selector).hidden = true;
}

// With `otherId`, the job is compared with that one.
export async function openJob(id, otherId, notes = []) {
  closeJob();
  const { signal } = (following = new AbortController());
  shown = { id, otherId };
  part("#notes ul").replaceChildren(...notes.map((note) => element("li", note)));
  part("#notes").hidden = !notes.length;
  const showProgress = progressDisplay();
  while (!signal.aborted) {
    try {
      for await (const job of watch(id, signal)) {
        if (signal.aborted) return;
        showJob(job);
        if (hasEnded(job)) return await showOutcome(job, signal);
        showProgress(job);
      }
    } catch (error) {
      if (signal.aborted) return;
      if ([400, 403, 404, 409, 500].includes(error.status)) throw error;
      if (error.status === 429) document.querySelector("#status").textContent = `Waiting: ${error.message}`;
    }
    await pause(RETRY_MS);
  }
}

// `body` is the form that holds the problem, and `checked` what the server made of it.
export function openChecked(name, body, checked) {
  closeJob();
  part("h2").textContent = name;
  part("#about").textContent = "A given design, checked. It is not stored on the server.";
  for (const selector of ["#state", "#cancel", "#delete", "#progress", "#compare"]) part(selector).hidden = true;
  view.hidden = part("#next-steps").hidden = part("#studies").hidden = false;
  const check = (sizes, query, signal) => call(`v1/views/design?${query}`, { method: "POST", body: withDesign(body, sizes), signal });
  showDesign(checked, { check });
  part("h2").focus();
}

function showJob(job) {
  const { method, seed, time_limit: limit } = job.options;
  const hadFocus = document.activeElement === part("#cancel");
  document.querySelector("#status").textContent = "";
  part("h2").textContent = nameOf(job);
  showState(part("#state"), job);
  const search = job.question === "size" ? [`${method} method`, `seed ${seed}`, ...(limit ? [`at most ${limit} s`] : [])] : [];
  part("#about").textContent = [`Job ${job.id}`, when(job.create_time), ...search].join(" · ");
  part("#cancel").hidden = part("#progress").hidden = hasEnded(job);
  part("#state").hidden = part("#delete").hidden = false;
  if (view.hidden || (hadFocus && hasEnded(job))) {
    view.hidden = false;
    part("h2").focus();
  }
}

async function showOutcome(job, signal) {
  const listed = refreshList();
  if (job.feasible === null) return complain(job.error ? `It failed: ${job.error}` : "It was cancelled before it started.");
  const [path, { otherId }] = [pathOf(job.id), shown];
  overview.textContent = "Drawing the map…";
  const drawn = await (await call(`v1/views/${path}${otherId ? `/beside/${encodeURIComponent(otherId)}` : ""}`, { signal })).json();
  if (drawn.sizes) {
    const check = (sizes, query, signal) => postJson(`v1/views/${path}/design?${query}`, { sizes }, signal);
    showDesign(drawn, { path: `v1/${path}`, check });
  } else {
    draw(drawn.html);
    if (!otherId) offerFiles({ path: `v1/${path}` });
  }
  part("#next-steps").hidden = job.question !== "size";
  part("#studies").hidden = !drawn.sizes;
  await listed;
  if (!signal.aborted) offerComparisons();
}

function offerComparisons() {
  const { id, otherId } = shown;
  const others = listedJobs().filter((job) => job.id !== id && job.question === "size" && job.feasible !== null);
  // The name comes last, as the jobs that are worth comparing often share it.
  const named = (job) => [job.progress.best_cost && money(job.progress.best_cost), when(job.create_time), nameOf(job)];
  const options = others.map((job) => new Option(named(job).filter(Boolean).join(" · "), job.id));
  if (otherId && !others.some((job) => job.id === otherId)) options.push(new Option(`Job ${otherId}`, otherId));
  part("#compare select").replaceChildren(new Option("no other job", ""), ...options);
  part("#compare select").value = otherId ?? "";
  part("#compare").hidden = !options.length;
}

for (const button of view.querySelectorAll("#next-steps button")) {
  act(button, "The question was not accepted", async () => {
    const [question, { problem, sizes }] = [button.value, await shownDesign()];
    const job = await (await postJson("v1/jobs", { problem, [question]: { sizes, ...studyOptions(question) } })).json();
    location.hash = job.id;
    refreshList();
  });
}

part("#compare select").addEventListener("change", ({ target }) => {
  location.hash = [shown.id, target.value].filter(Boolean).join("/");
});

act(part("#cancel"), "It was not cancelled", () => call(`v1/${pathOf(shown.id)}/cancel`, { method: "POST" }));

act(part("#delete"), "It was not deleted", async () => {
  if (!confirm("Delete this job and its result for good?")) return;
  await call(`v1/${pathOf(shown.id)}`, { method: "DELETE" });
  location.hash = "";
  refreshList();
});
