// Sorts a table by a column, copies its LaTeX, and shows the test of a cell.

const collator = new Intl.Collator("en", { numeric: true });

function sortKey(cell) {
  const text = cell.textContent.trim();
  const number = Number(cell.dataset.value ?? (text.replace("−", "-").replaceAll(",", "") || NaN));
  return { text, number };
}

// Numbers come before text in both directions, so that cells without a value stay last.
function compareKeys(a, b, sign) {
  if (isNaN(a.number) !== isNaN(b.number)) return isNaN(a.number) ? 1 : -1;
  return sign * (isNaN(a.number) ? collator.compare(a.text, b.text) : a.number - b.number);
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...body.rows].map((row) => ({ row, key: sortKey(row.cells[heading.cellIndex]) }));
  rows.sort((a, b) => compareKeys(a.key, b.key, sign));
  body.append(...rows.map(({ row }) => row));
}

async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page that is served over plain HTTP has no clipboard object.
    const area = Object.assign(document.createElement("textarea"), { value: text });
    area.style.cssText = "position: fixed; top: 0; opacity: 0";
    document.body.append(area);
    area.select();
    const isCopied = document.execCommand("copy");
    area.remove();
    return isCopied;
  }
}

// A touch screen never shows a title, so a click on a cell shows it too.
function showHint(event) {
  document.querySelector(".hint")?.remove();
  const cell = event.target.closest("td[title]");
  if (!cell) return;
  const hint = Object.assign(document.createElement("p"), { className: "hint", textContent: cell.title });
  const box = cell.getBoundingClientRect();
  Object.assign(hint.style, { top: `${scrollY + box.bottom}px`, left: 0 });
  document.body.append(hint);
  const lastLeft = document.documentElement.clientWidth - hint.offsetWidth - 8;
  hint.style.left = `${Math.max(Math.min(box.left, lastLeft), 8)}px`;
}

document.querySelector("main").addEventListener("click", showHint);

for (const heading of document.querySelectorAll("thead th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}

for (const button of document.querySelectorAll(".copy")) {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    button.textContent = (await copyText(button.dataset.latex)) ? "Copied" : "Not copied";
    setTimeout(() => (button.textContent = label), 1500);
  });
}
