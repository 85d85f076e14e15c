// A running job's figures, and the chart on which its cost and its lower bound close on each other.

import { count, money } from "./wording.js";

const [HIGHEST_SHOWN, LOWEST_SHOWN] = [1.3, 0.7]; // times the best cost; values further off would flatten the rest
const panel = document.querySelector("#progress");
const part = (selector) => panel.querySelector(selector);
const atLeast = (bound) => money(bound >= 1000 ? Math.floor(bound) : Math.floor(bound * 100) / 100);

// Gives a function to call with each state of one job.
export function progressDisplay() {
  const [costs, bounds] = [[], []];
  const record = (steps, seconds, value) => value && value !== steps.at(-1)?.value && steps.push({ seconds, value });
  return (job) => {
    const { best_cost: cost, lower_bound: bound, evaluations, seconds } = job.progress;
    for (const figure of panel.querySelectorAll(".of-search")) figure.hidden = job.question !== "size";
    part("#cost").textContent = cost === null ? "none feasible yet" : money(cost);
    // The bound is rounded down and the gap up, so that neither claims more than was proven.
    part("#bound").textContent = bound ? atLeast(bound) : "none yet";
    part("#gap").textContent = bound && cost ? `${(Math.ceil(Math.max(0, 1 - bound / cost) * 1e4) / 100).toFixed(2)}%` : "none yet";
    part("#evaluations").textContent = count(evaluations);
    part("#seconds").textContent = `${seconds.toFixed(0)} s`;
    record(costs, seconds, cost);
    record(bounds, seconds, bound);
    while (costs.length > 2 && costs[0].value > HIGHEST_SHOWN * cost) costs.shift();
    while (bounds.length > 1 && bounds[0].value < LOWEST_SHOWN * cost) bounds.shift();
    drawChart(costs, bounds, seconds);
  };
}

function drawChart(costs, bounds, now) {
  const svg = part("#fall");
  svg.toggleAttribute("hidden", !costs.length);
  if (!costs.length) return;
  const right = Math.max(svg.clientWidth, 240) - 10;
  const [start, high, low] = [costs[0].seconds, costs[0].value, (bounds[0] ?? costs.at(-1)).value];
  const x = (seconds) => 80 + (right - 80) * Math.max(0, (seconds - start) / (now - start || 1));
  const y = (value) => 26 + (154 * (high - value)) / (high - low || 1);
  const path = (steps) =>
    steps.length ? `M${x(steps[0].seconds)} ${y(steps[0].value)}${steps.map((one) => `H${x(one.seconds)}V${y(one.value)}`).join("")}H${right}` : "";
  svg.querySelector(".axis").setAttribute("d", `M80 20V195H${right}`);
  svg.querySelector(".cost").setAttribute("d", path(costs));
  svg.querySelector(".bound").setAttribute("d", path(bounds));
  const labels = [money(high), low < high ? atLeast(low) : "", `${now.toFixed(0)} s`];
  svg.querySelectorAll("text").forEach((text, index) => (text.textContent = labels[index]));
  svg.querySelector("text:last-of-type").setAttribute("x", right);
}
