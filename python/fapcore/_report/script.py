"""The page's one script. It holds no data, and treats what it reads from the page as text."""

SCRIPT = r"""
"use strict";

// Whether a text has every word of a search. A number must be there whole: 6 is not in 16 or 6.5.
function matcher(search) {
  const tests = search.toLowerCase().split(/\s+/).filter(Boolean).map(word => {
    if (!/^\d+(\.\d+)?$/.test(word)) return text => text.includes(word);
    const whole = new RegExp(`(^|[\\s,(])${word.replace(".", "\\.")}($|[\\s,:)#])`);
    return text => whole.test(text);
  });
  return text => tests.every(test => test(text));
}

// Calls mark(item, found) for each item as the search changes, and shows how many were found.
function searchable(box, items, textOf, mark) {
  const input = box.querySelector("input");
  if (!input) return;
  const texts = items.map(item => textOf(item).toLowerCase());
  box.querySelector(".tools").hidden = false;
  input.addEventListener("input", () => {
    const found = texts.map(matcher(input.value));
    items.forEach((item, k) => mark(item, found[k]));
    const count = `${found.filter(Boolean).length} of ${items.length}`;
    box.querySelector("output").textContent = input.value.trim() ? count : "";
  });
}

const byWords = new Intl.Collator("en", {numeric: true}).compare;
const byNumber = (a, b) => (a > b) - (a < b);
const startsWithNumber = text => /^(-?[\d.]+|-)(, |$)/.test(text);
const asNumber = text => text === "hard" ? Infinity : parseFloat(text);

function sortBy(header, rows) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const texts = rows.map(row => row.cells[header.cellIndex].textContent);
  const numeric = header.classList.contains("n") || texts.every(startsWithNumber);
  const keyed = rows.map((row, k) => ({row, key: numeric ? asNumber(texts[k]) : texts[k]}));
  const blank = ({key}) => key === "" || Number.isNaN(key);  // these go last either way
  const compare = numeric ? byNumber : byWords;
  keyed.sort((a, b) => blank(a) - blank(b) || sign * compare(a.key, b.key));
  const body = rows[0].parentNode;
  body.replaceChildren();
  for (const {row} of keyed) body.append(row);
}

function setUpTable(box) {
  const rows = [...box.querySelector("tbody").rows];
  for (const header of box.querySelectorAll("th")) {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    header.addEventListener("click", () => sortBy(header, rows));
  }
  const textOf = row => [...row.cells].map(cell => cell.textContent).join(" ");
  searchable(box, rows, textOf, (row, found) => { row.hidden = !found; });
}

function setUpMap(box) {
  const MOST_ZOOM = 1000, STEP = 2, WHEEL_PER_DOUBLING = 300, MOST_RADIUS = 8;
  const svg = box.querySelector("svg"), {width, height} = svg.viewBox.baseVal;
  const radius = parseFloat(svg.style.getPropertyValue("--radius"));
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  let left = 0, top = 0, zoom = 1;

  function show() {
    left = clamp(left, 0, width - width / zoom);
    top = clamp(top, 0, height - height / zoom);
    svg.setAttribute("viewBox", `${left} ${top} ${width / zoom} ${height / zoom}`);
    svg.style.setProperty("--shrink", 1 / zoom);
    svg.style.setProperty("--radius", Math.min(radius * Math.sqrt(zoom), MOST_RADIUS));
    const grid = svg.querySelector(".graticule").style;
    grid.setProperty("--left", `${left}px`);
    grid.setProperty("--bottom", `${top + height / zoom}px`);
  }

  // Zooms about the pointer, or about the middle.
  function zoomBy(factor, event) {
    const frame = svg.getBoundingClientRect(), next = clamp(zoom * factor, 1, MOST_ZOOM);
    const across = event ? (event.clientX - frame.left) / frame.width : 0.5;
    const down = event ? (event.clientY - frame.top) / frame.height : 0.5;
    left += across * width * (1 / zoom - 1 / next);
    top += down * height * (1 / zoom - 1 / next);
    zoom = next;
    show();
  }

  const factors = {in: STEP, out: 1 / STEP, all: 0};
  for (const button of box.querySelectorAll("button")) {
    button.addEventListener("click", () => zoomBy(factors[button.value]));
  }
  svg.addEventListener("dblclick", event => zoomBy(STEP, event));
  svg.addEventListener("wheel", event => {
    if (!event.ctrlKey && !event.metaKey) return;  // the plain wheel scrolls the page
    event.preventDefault();
    zoomBy(2 ** (-event.deltaY / WHEEL_PER_DOUBLING), event);
  }, {passive: false});
  svg.addEventListener("pointermove", event => {
    if (event.buttons !== 1) return;
    const unitsPerPixel = width / zoom / svg.getBoundingClientRect().width;
    left -= event.movementX * unitsPerPixel;
    top -= event.movementY * unitsPerPixel;
    show();
  });

  const sites = [...svg.querySelectorAll(".site")], input = box.querySelector("input");
  const textOf = site => site.querySelector("title").textContent;
  searchable(box, sites, textOf, (site, found) => site.classList.toggle("dim", !found));
  input.addEventListener("input", () => svg.classList.toggle("searched", !!input.value.trim()));
}

document.querySelectorAll(".table").forEach(setUpTable);
document.querySelectorAll(".map").forEach(setUpMap);
"""
