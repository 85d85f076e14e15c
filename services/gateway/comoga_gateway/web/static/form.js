// The form: the problem's file, how to read it, and the options of each question.

export const form = document.querySelector("#new-job");
const READING = ["min_pressure", "catalogue", "tolerance", "attach", "column", "ignore", "add_demand"];
const FIELDS = {
  reading: READING,
  check: [...READING, "design"],
  size: [...READING, "method", "time_limit", "seed", "gap", "alternatives", "reinforce"],
  capacity: [...READING, "design", "injection"],
  outages: [...READING, "design", "demand_factor"],
};

// A browser refuses to read a file that has changed since it was chosen, and that is no fault of the server's.
async function copyOf(file) {
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Error(`${file.name} has changed since you chose it, or is a folder. Choose the file again.`);
  }
}

// What the server needs for this question. It holds copies of the files, and so can be sent again later.
export async function bodyFor(question) {
  const body = new FormData();
  for (const [name, value] of new FormData(form)) {
    if (name !== "file" && !FIELDS[question].includes(name)) continue;
    if (value instanceof File) {
      if (value.name) body.append(name, await copyOf(value));
    } else if (name === "gap") {
      if (value) body.append(name, value / 100);
    } else {
      for (const line of value.split("\n")) if (line.trim()) body.append(name, line.trim());
    }
  }
  return body;
}

export function choose(file) {
  const transfer = new DataTransfer();
  transfer.items.add(file);
  form.file.files = transfer.files;
}

export function withDesign(body, sizes) {
  const copy = new FormData();
  for (const [name, value] of body) copy.append(name, value);
  copy.set("design", new Blob([JSON.stringify({ sizes })]), "design.json");
  return copy;
}

// What the form says about a study, as the JSON of a job takes it.
export function studyOptions(question) {
  if (question === "capacity") return { injection: form.injection.checked };
  return form.demand_factor.value ? { demand_factor: form.demand_factor.valueAsNumber } : {};
}

// Calls back with the file that is dropped anywhere on the page, or with the reason why it will not do.
export function onDrop(taken, refused) {
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dropping");
    const { files } = event.dataTransfer;
    if (!files.length || ["catalogue", "design"].includes(event.target.name)) return;
    event.preventDefault();
    if (files.length > 1) return refused("A problem is one file. Put tables into one workbook, a sheet each.");
    taken(files[0]);
  });
}
