// Sorts, filters and pages the long tables. The report and the web page both use it.
"use strict";

function activateSchedule(section) {
  const PAGE = 50;
  const body = section.querySelector("tbody");
  const [filter, status] = [section.querySelector("[type=search]"), section.querySelector("output")];
  const [back, forward] = section.querySelectorAll(".schedule-tools button");
  const collator = new Intl.Collator("en", { numeric: true });
  let rows = [...body.rows];
  let first = 0;

  function show(from) {
    const wanted = filter.value.trim().toLowerCase();
    const has = (row) => [...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
    const matching = wanted ? rows.filter(has) : rows;
    const page = new Set(matching.slice((first = from), first + PAGE));
    for (const row of rows) row.classList.toggle("off", !page.has(row));
    const [start, end, all] = [first + 1, first + page.size, matching.length].map((n) => n.toLocaleString("en"));
    status.textContent = page.size ? `${start} to ${end} of ${all}` : "Nothing matches";
    back.disabled = first === 0;
    forward.disabled = first + PAGE >= matching.length;
  }

  function sort(heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    section.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const isNumber = heading.classList.contains("n");
    const keyed = rows.map((row) => {
      const text = row.cells[heading.cellIndex].textContent;
      return { row, key: isNumber ? parseFloat(text.replaceAll(",", "").replace("−", "-")) : text };
    });
    // Cells without a number go last, whichever the direction.
    const byNumber = (a, b) => isNaN(a.key) - isNaN(b.key) || sign * (a.key - b.key) || 0;
    const byText = (a, b) => sign * collator.compare(a.key, b.key);
    rows = keyed.sort(isNumber ? byNumber : byText).map(({ row }) => row);
    body.replaceChildren();
    for (const row of rows) body.append(row);
    show(0);
  }

  // Chromium does not repeat a button on each printed page, so a span stands in for one.
  for (const heading of section.querySelectorAll("thead th")) {
    const button = Object.assign(document.createElement("span"), { role: "button", tabIndex: 0 });
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => sort(heading));
    button.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      sort(heading);
    });
  }
  filter.addEventListener("input", () => show(0));
  back.addEventListener("click", () => show(first - PAGE));
  forward.addEventListener("click", () => show(first + PAGE));
  show(0);
  section.classList.add("active");
}
