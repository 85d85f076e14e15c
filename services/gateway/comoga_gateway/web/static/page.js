// Submits problems, and shows the job that the address names.

import { closeJob, openJob } from "./job.js";
import { keepListFresh, markCurrent, refreshList } from "./list.js";
import { call, onSignIn } from "./server.js";
import { count, element } from "./wording.js";

const [form, status, refusal, welcome] = ["#new-job", "#status", "#refusal", "#welcome"].map((selector) =>
  document.querySelector(selector),
);
const notesOf = new Map();
let isSending = false;

function showAddressed() {
  const id = location.hash.slice(1);
  status.textContent = "";
  refusal.hidden = true;
  welcome.hidden = id !== "";
  markCurrent();
  if (!id) return closeJob();
  openJob(id, notesOf.get(id)).catch((error) => showRefusal("The job cannot be shown", error));
}

function showRefusal(heading, { message, faults, moreFaults }) {
  closeJob();
  history.replaceState(null, "", location.pathname);
  markCurrent();
  const rows = faults?.length ? faults : [{ where: "", message }];
  const total = rows.length + (moreFaults ?? 0);
  const told = moreFaults ? `${count(total)} faults, of which the first ${count(rows.length)}` : `${total} faults`;
  refusal.querySelector("h2").textContent = total > 1 ? `${heading}: ${told}` : heading;
  const cells = rows.map((fault) => element("tr", element("td", fault.where), element("td", fault.message)));
  refusal.querySelector("tbody").replaceChildren(...cells);
  status.textContent = "";
  welcome.hidden = true;
  refusal.hidden = false;
  refusal.querySelector("h2").focus();
}

// A browser refuses to read a file that has changed since it was chosen, and that is no fault of the server's.
async function contentOf(file) {
  try {
    return new Blob([await file.arrayBuffer()]);
  } catch {
    throw new Error("It has changed since you chose it, or is a folder. Choose the file again.");
  }
}

async function submit(name, read) {
  if (isSending) return;
  isSending = true;
  status.textContent = `Checking ${name}…`;
  try {
    const body = new FormData(form);
    body.set("file", await read(), name);
    const job = await (await call("v1/jobs", { method: "POST", body })).json();
    notesOf.set(job.id, job.notes);
    location.hash = job.id;
    refreshList();
  } catch (error) {
    showRefusal(`${name} was not accepted`, error);
    if (error.faults?.some(({ message }) => message.includes("the option"))) form.querySelector("details").open = true;
  } finally {
    isSending = false;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const [file] = form.file.files;
  submit(file.name, () => contentOf(file));
});
form.file.addEventListener("click", () => (form.file.value = "")); // so that a corrected file counts as new

document.querySelector("#examples").addEventListener("click", ({ target }) => {
  if (target.value) submit(target.value, async () => (await call(`examples/${target.value}`)).blob());
});

addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  const { files } = event.dataTransfer;
  if (!files.length || event.target.name === "catalogue") return;
  event.preventDefault();
  if (files.length > 1) {
    return showRefusal("Drop one file", { message: "A problem is one file. Put tables into one workbook, a sheet each." });
  }
  form.file.files = files;
  form.requestSubmit();
});

addEventListener("hashchange", showAddressed);
onSignIn(() => {
  refreshList();
  showAddressed();
});
showAddressed();
keepListFresh();
