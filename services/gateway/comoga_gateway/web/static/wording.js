// A job's state and numbers, in the report's style.

export const hasEnded = (job) => !["queued", "running"].includes(job.state);
const QUESTIONS = { size: "", capacity: "Spare capacity: ", outages: "Outages: " };
export const nameOf = (job) => QUESTIONS[job.question] + (job.name || "Unnamed network");
export const count = (number) => number.toLocaleString("en");
export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function money(amount) {
  const decimals = amount >= 1000 ? 0 : 2;
  return amount.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

// "Succeeded" alone would pass a design that breaks its limits.
export function showState(badge, job) {
  let state = job.state;
  if (state === "succeeded" && job.question !== "size") state = "answered";
  else if (state === "succeeded") state = !job.feasible ? "not feasible" : job.input_warnings ? "feasible, with warnings" : "feasible";
  else if (job.cancel_requested && !hasEnded(job)) state = "stopping";
  if (badge.textContent !== state) badge.textContent = badge.dataset.state = state;
}

export function element(tag, text = "", ...children) {
  const made = document.createElement(tag);
  made.append(text, ...children);
  return made;
}
