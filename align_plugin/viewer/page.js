"use strict";
// Corpus text reaches the page only through textContent.

const CELL = 20; // in the matrix's own units, and in pixels if there is room
const LEAST = 10; // the fewest pixels for a cell or an upright word; beyond that a view scrolls
const SPAN = 84; // the height between the two sentences
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const main = document.querySelector("main");
const key = ([i, j]) => `${i}-${j}`;

// Null while the links are shown as they were given.
let threshold = null;
let printing = false;

// A token without letters, such as a bracket, takes its direction from its sentence.
const STRONG = /[\p{L}\p{N}]/u;
const pixels = (size) => Math.max(printing ? 4 : LEAST, Math.min(CELL, Math.floor(size)));

function add(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

function draw(parent, tag, attributes = {}) {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return parent.appendChild(shape);
}

function square(parent, [i, j], side, className) {
  const inset = (CELL - side) / 2;
  const [x, y] = [j * CELL + inset, i * CELL + inset];
  return draw(parent, "rect", { x, y, width: side, height: side, rx: 1.5, class: className });
}

function describe(pairs) {
  let links = 0, sure = 0, sureFound = 0, possibleFound = 0;
  const judged = pairs.filter((pair) => pair.gold);
  for (const pair of judged.length ? judged : pairs) {
    const found = pair.current().map(key);
    links += found.length;
    sure += pair.sure.size;
    sureFound += found.filter((link) => pair.sure.has(link)).length;
    possibleFound += found.filter((link) => pair.possible.has(link)).length;
  }
  if (!judged.length) return counted(links, "link");
  const percent = (part, whole) => ((100 * part) / Math.max(whole, 1)).toFixed(1);
  const errors = links + sure - sureFound - possibleFound;
  return `precision ${percent(possibleFound, links)} · recall ${percent(sureFound, sure)}` +
    ` · AER ${percent(errors, links + sure)}`;
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

// A pair's card is filled only while it is near the window.
class Pair {
  constructor(record) {
    Object.assign(this, record);
    this.sure = new Set((this.gold?.sure ?? []).map(key));
    this.possible = new Set((this.gold?.possible ?? []).map(key));
    this.text = this.sides.map((side) => side.join(" ")).join("\n").normalize().toLowerCase();
    this.card = Object.assign(document.createElement("section"), { id: `pair-${this.number}`, pair: this });
  }

  current() {
    return threshold === null ? this.links : this.cells.filter((cell) => cell[2] > threshold);
  }

  get isOpen() {
    return this.card.hasChildNodes();
  }

  open() {
    if (this.isOpen) return;
    this.card.style.height = "";
    this.confidence = new Map(this.cells.map((cell) => [key(cell), cell[2] / 1000]));
    const heading = add(this.card, "h2", "", `Pair ${this.number}`);
    this.score = add(heading, "span", "score");
    this.detail = add(heading, "span", "detail");
    const views = add(this.card, "div", "views");
    this.words = [[], []];
    // Very long sentences scroll, starting from the source's first word.
    const scroller = Object.assign(add(views, "div"), { dir: this.directions[0] });
    this.buildSentences(add(scroller, "div", "sentences"));
    this.buildMatrix(add(views, "div", "matrix"));
    this.fit();
    // In a frame, words may be measured before there is any layout.
    resizes.observe(this.card);
  }

  // Words stand upright if they are too wide for the card, and cells shrink to fit the window.
  fit() {
    const room = this.box.parentNode.parentNode.clientWidth;
    const [rows, columns] = this.sides.map((side) => side.length);
    this.width = this.card.clientWidth;
    this.box.querySelectorAll(".sentence").forEach((row, side) => {
      row.dir = this.directions[byId("same").checked ? 0 : side];
      for (const word of row.children) if (!STRONG.test(word.textContent)) word.dir = row.dir;
    });
    this.box.classList.remove("upright");
    this.box.classList.toggle("upright", this.box.scrollWidth > room);
    this.box.style.setProperty("--cell", `${pixels(room / Math.max(rows, columns))}px`);
    this.matrix.style.setProperty("--cell", `${CELL}px`);
    const [left, below] = [this.matrix.firstChild.offsetWidth, this.matrix.lastChild.offsetHeight];
    const height = printing ? Infinity : innerHeight - document.querySelector("header").offsetHeight - 60;
    const cell = pixels(Math.min((room - left - 24) / columns, Math.max(height - below, 400) / rows));
    this.matrix.style.setProperty("--cell", `${cell}px`);
    this.matrix.style.maxHeight = printing ? "" : `${Math.max(height, 400 + below) + 20}px`;
    this.update();
  }

  close() {
    if (!this.isOpen) return;
    if (this.card.offsetHeight) this.card.style.height = `${this.card.offsetHeight}px`;
    resizes.unobserve(this.card);
    this.card.replaceChildren();
    this.words = this.curves = this.box = this.matrix = this.bands = this.squares = null;
    this.score = this.detail = null;
    this.card.classList.remove("pointing");
  }

  addWords(parent, side) {
    parent.lang = "";
    this.sides[side].forEach((token, index) => {
      const word = add(parent, "span", "word", token);
      word.dir = "auto";
      word.onpointerenter = () => (side ? this.point(null, index) : this.point(index, null));
      word.onpointerleave = () => this.point(null, null);
      (this.words[side][index] ??= []).push(word);
    });
  }

  buildSentences(box) {
    const sentence = (side) => {
      const row = Object.assign(add(box, "div", "sentence"), { dir: this.directions[side] });
      this.addWords(row, side);
    };
    sentence(0);
    this.curves = draw(box, "svg");
    sentence(1);
    this.box = box;
  }

  buildMatrix(box) {
    const [rows, columns] = this.sides.map((side) => side.length);
    const [width, height] = [columns * CELL, rows * CELL];
    box.hidden = !rows || !columns;
    this.addWords(add(box, "div", "rows"), 0);
    const svg = draw(box, "svg", { viewBox: `0 0 ${width} ${height}`, overflow: "visible" });
    svg.style.width = `calc(${columns} * var(--cell))`;
    this.matrix = box;
    this.addWords(add(box, "div", "columns"), 1);
    this.bands = [
      draw(svg, "rect", { class: "band", width, height: 0 }),
      draw(svg, "rect", { class: "band", width: 0, height }),
    ];
    let d = "";
    for (let y = 0; y <= height; y += CELL) d += `M0 ${y}H${width}`;
    for (let x = 0; x <= width; x += CELL) d += `M${x} 0V${height}`;
    draw(svg, "path", { class: "rules", d });
    this.squares = draw(svg, "g");
    for (const link of this.gold?.possible ?? []) {
      square(svg, link, CELL - 2, this.sure.has(key(link)) ? "gold sure" : "gold possible");
    }
    svg.onpointermove = (event) => {
      const { left, top, width } = svg.getBoundingClientRect();
      const index = (offset, size) => Math.max(0, Math.min(size - 1, Math.floor(offset * columns / width)));
      this.point(index(event.clientY - top, rows), index(event.clientX - left, columns));
    };
    svg.onpointerleave = () => this.point(null, null);
  }

  update() {
    const links = this.current();
    const made = new Set(links.map(key));
    const verdict = (link) => (!this.gold || this.possible.has(key(link)) ? "made" : "wrong");
    const origin = this.box.getBoundingClientRect().left;
    const centres = this.words.map((side) => side.map(([word]) => {
      const { left, width } = word.getBoundingClientRect();
      return left + width / 2 - origin;
    }));
    const curve = (link, kind, strength) => {
      const [from, to] = [centres[0][link[0]], centres[1][link[1]]];
      const d = `M${from} 3C${from} ${SPAN / 2} ${to} ${SPAN / 2} ${to} ${SPAN - 3}`;
      const attributes = { d, class: `curve ${kind}`, "stroke-opacity": 0.3 + 0.7 * strength };
      draw(this.curves, "path", attributes).link = link;
    };
    this.curves.replaceChildren();
    for (const link of this.gold?.sure ?? []) if (!made.has(key(link))) curve(link, "missed", 1);
    for (const link of links) curve(link, verdict(link), this.confidence.get(key(link)));
    this.squares.replaceChildren();
    for (const cell of this.cells) {
      const side = Math.max(2, (CELL - 6) * Math.sqrt(cell[2] / 1000)); // area shows probability
      square(this.squares, cell, side, `cell ${made.has(key(cell)) ? verdict(cell) : ""}`);
    }
    this.markWords("unlinked", links, false);
    this.score.textContent = describe([this]);
  }

  markWords(className, links, ifLinked) {
    this.words.forEach((words, side) => {
      const linked = new Set(links.map((link) => link[side]));
      words.forEach((copies, index) => {
        for (const word of copies) word.classList.toggle(className, linked.has(index) === ifLinked);
      });
    });
  }

  // Highlight a source word, a target word, a cell, or nothing.
  point(i, j) {
    if (!this.isOpen) return;
    const pointing = i !== null || j !== null;
    const touches = (link) => pointing && (i ?? link[0]) === link[0] && (j ?? link[1]) === link[1];
    const links = this.current().filter(touches);
    this.card.classList.toggle("pointing", pointing);
    this.markWords("lit", [...links, [i, j]], true);
    for (const curve of this.curves.children) curve.classList.toggle("lit", touches(curve.link));
    this.bands[0].setAttribute("y", i * CELL);
    this.bands[0].setAttribute("height", i === null ? 0 : CELL);
    this.bands[1].setAttribute("x", j * CELL);
    this.bands[1].setAttribute("width", j === null ? 0 : CELL);
    const value = (link) => `${key(link)}: ${(this.confidence.get(key(link)) ?? 0).toFixed(2)}`;
    const named = i !== null && j !== null ? [[i, j]] : links.slice(0, 4);
    this.detail.textContent = named.map(value).join(" · ");
  }
}

const pairs = data.pairs.map((record) => new Pair(record));
const watcher = new IntersectionObserver((entries) => {
  if (printing) return;
  for (const { target, isIntersecting } of entries) target.pair[isIntersecting ? "open" : "close"]();
}, { root: document, rootMargin: "1200px 0px" });
const resizes = new ResizeObserver((entries) => {
  // Fitting changes a card's height, which may not be done while observers are being told.
  for (const { target: { pair } } of entries) {
    requestAnimationFrame(() => pair.isOpen && pair.width !== pair.card.clientWidth && pair.fit());
  }
});

function refit() {
  for (const pair of pairs) if (pair.isOpen) pair.fit();
}

// Paper gets every pair, laid out at a width that fits it.
function setPrinting(value) {
  printing = value;
  document.body.classList.toggle("printing", value);
  refit();
  for (const pair of pairs) {
    watcher.unobserve(pair.card);
    if (!value) watcher.observe(pair.card);
    else if (!pair.card.hidden) pair.open();
  }
}

function summarise() {
  const shown = pairs.filter((pair) => !pair.card.hidden);
  byId("summary").textContent = `${counted(shown.length, "pair")} · ${describe(shown)}`;
}

function setThreshold(value) {
  threshold = value === null ? null : Math.round(1000 * value);
  byId("threshold").value = value ?? data.threshold;
  byId("value").textContent = (value ?? data.threshold).toFixed(2);
  byId("reset").disabled = value === null;
  for (const pair of pairs) if (pair.isOpen) pair.update();
  summarise();
}

function arrange() {
  const ordered = [...pairs];
  if (byId("order").value === "corpus") ordered.sort((a, b) => a.number - b.number);
  for (const pair of ordered) main.append(pair.card);
  scrollTo(0, 0);
}

byId("threshold").oninput = (event) => setThreshold(event.target.valueAsNumber);
byId("reset").onclick = () => setThreshold(null);
byId("order").onchange = arrange;
byId("same").onchange = refit;
byId("matrices").onchange = (event) => {
  main.classList.toggle("no-matrices", !event.target.checked);
  refit();
};
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
byId("search").oninput = (event) => {
  const wanted = event.target.value.trim().normalize().toLowerCase();
  for (const pair of pairs) pair.card.hidden = !pair.text.includes(wanted);
  summarise();
};

byId("slider").hidden = byId("unmade").hidden = !pairs.some((pair) => pair.cells.some((cell) => cell[2] < 1000));
byId("direction").hidden = pairs.every((pair) => pair.directions[0] === pair.directions[1]);
document.body.classList.toggle("no-gold", !pairs.some((pair) => pair.gold));
arrange();
setThreshold(null);
for (const pair of pairs) watcher.observe(pair.card);
// The watcher first reports after the first paint, which is all that a screenshot gets.
for (const card of main.querySelectorAll("section")) {
  if (card.getBoundingClientRect().top > innerHeight) break;
  card.pair.open();
}
