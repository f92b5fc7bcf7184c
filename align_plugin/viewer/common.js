"use strict";
// What the page's scripts share. Corpus text reaches the page only through textContent.

const CELL = 20; // in the matrix's own units, and in pixels if there is room
const LEAST = 10; // the fewest pixels for a cell or an upright word; beyond that a view scrolls
const FONT_SIZES = [16, 15, 14, 13, 12, 11, 10]; // tried in turn before words are set upright
const WIDEST_UPRIGHT = 48; // the most pixels from one upright word to the next
const SPAN = 84; // the height between the two sentences
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const main = document.querySelector("main");
const key = ([i, j]) => `${i}-${j}`;
const linkOf = (name) => name.split("-").map(Number);

// Null while the links are shown as they were given.
let threshold = null;
let printing = false;

// A token without letters, such as a bracket, takes its direction from the words around it.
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
    if (!pair.gold) continue;
    const gold = pair.marks();
    sure += gold.sure.size;
    sureFound += found.filter((link) => gold.sure.has(link)).length;
    possibleFound += found.filter((link) => gold.possible.has(link)).length;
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
