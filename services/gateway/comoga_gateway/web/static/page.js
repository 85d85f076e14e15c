// Asks the server about the chosen file, and shows the job that the address names: "#ID", or "#ID/OTHER" to compare.

import { draw } from "./answer.js";
import { bodyFor, choose, form, onDrop } from "./form.js";
import { closeJob, openChecked, openJob } from "./job.js";
import { keepListFresh, markCurrent, refreshList } from "./list.js";
import { call, onSignIn } from "./server.js";
import { count, element } from "./wording.js";

const [status, refusal, welcome, reading] = ["#status", "#refusal", "#welcome", "#reading"].map((selector) =>
  document.querySelector(selector),
);
const notesOf = new Map();
let asking = { question: null, stop: new AbortController() };

function clear() {
  closeJob();
  status.textContent = "";
  refusal.hidden = welcome.hidden = reading.hidden = true;
  reading.querySelector("#read").replaceChildren();
}

// For what is no job, and so has no address.
function leaveAddress() {
  clear();
  if (location.hash) history.pushState(null, "", location.pathname);
  markCurrent();
}

function showAddressed() {
  const [id, otherId] = location.hash.slice(1).split("/");
  if (asking.question === "reading" || asking.question === "check") asking.stop.abort();
  clear();
  welcome.hidden = id !== "";
  markCurrent();
  if (id) openJob(id, otherId, notesOf.get(id)).catch((error) => showRefusal("The job cannot be shown", error));
}

function showRefusal(heading, { message, faults, moreFaults }) {
  history.replaceState(null, "", location.pathname);
  leaveAddress();
  const rows = faults?.length ? faults : [{ where: "", message }];
  const total = rows.length + (moreFaults ?? 0);
  const told = moreFaults ? `${count(total)} faults, of which the first ${count(rows.length)}` : `${total} faults`;
  refusal.querySelector("h2").textContent = total > 1 ? `${heading}: ${told}` : heading;
  const cells = rows.map((fault) => element("tr", element("td", fault.where), element("td", fault.message)));
  refusal.querySelector("tbody").replaceChildren(...cells);
  refusal.hidden = false;
  refusal.querySelector("h2").focus();
}

async function send(question, name, signal) {
  const body = await bodyFor(question);
  const post = async (path) => (await call(path, { method: "POST", body, signal })).json();
  if (question === "reading") {
    const { html } = await post("v1/views/reading");
    leaveAddress();
    reading.hidden = false;
    reading.querySelector("h2").textContent = `What was read from ${name}`;
    draw(html, reading.querySelector("#read"));
    reading.querySelector("h2").focus();
  } else if (question === "check") {
    const checked = await post("v1/views/design");
    leaveAddress();
    openChecked(name, body, checked);
  } else {
    body.set("question", question);
    const job = await post("v1/jobs");
    notesOf.set(job.id, job.notes);
    location.hash = job.id;
    refreshList();
  }
}

// A question takes over from a reading that is still under way. A second click makes no second job.
async function ask(question) {
  if (asking.question && asking.question !== "reading") return;
  asking.stop.abort();
  const current = (asking = { question, stop: new AbortController() });
  const { name } = form.file.files[0];
  status.textContent = `Reading ${name}…`;
  try {
    await send(question, name, current.stop.signal);
  } catch (error) {
    if (current.stop.signal.aborted) return;
    showRefusal(`${name} was not accepted`, error);
    if (error.faults?.some(({ message }) => message.includes("the option"))) form.querySelector("#reading-options").open = true;
  } finally {
    current.question = null;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  ask(event.submitter.value);
});
form.file.addEventListener("click", () => (form.file.value = "")); // so that a corrected file counts as new
form.file.addEventListener("change", () => form.file.files.length && ask("reading"));

document.querySelector("#examples").addEventListener("click", async ({ target }) => {
  if (!target.value) return;
  choose(new File([await (await call(`examples/${target.value}`)).blob()], target.value));
  ask("size");
});

onDrop(
  (file) => {
    choose(file);
    ask("reading");
  },
  (message) => showRefusal("Drop one file", { message }),
);

addEventListener("hashchange", showAddressed);
onSignIn(() => {
  refreshList();
  showAddressed();
});
showAddressed();
keepListFresh();
