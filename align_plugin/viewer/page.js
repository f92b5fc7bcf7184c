// Makes the pairs, and wires up the page's controls.

const pairs = data.pairs.map((record) => new Pair(record));
const corrections = new Corrections(`align-plugin ${data.identity}`, redraw);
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

function showProgress() {
  const checked = pairs.filter((pair) => pair.isChecked).length;
  const unchecked = pairs.filter((pair) => pair.correction && !pair.isChecked).length;
  const parts = [`${checked.toLocaleString("en")} checked`];
  if (unchecked) parts.push(`${unchecked} edited but not checked, which Save leaves out`);
  if (corrections.isUnsaved) {
    parts.push(corrections.isStored ? "unsaved" : "unsaved, and this browser keeps no copy");
  }
  byId("progress").textContent = parts.join(" · ");
  byId("undo").disabled = !corrections.done.length;
  byId("redo").disabled = !corrections.undone.length;
  byId("save").disabled = !checked;
  byId("gold-keys").hidden = !checked && !unchecked && !pairs.some((pair) => pair.gold);
}

function save() {
  if (!pairs.some((pair) => pair.isChecked)) return;
  download("checked-gold.txt", goldText(pairs));
  corrections.markSaved();
  showProgress();
}

// Show the pair that an undo or a redo has changed.
function reveal(number) {
  const pair = pairs.find((each) => each.number === number);
  if (pair && !pair.card.hidden) goTo(pair);
}

function pressAnywhere(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const letter = letterOf(event);
  if (letter === "s") save();
  else if (event.target === byId("search")) return; // it has an undo of its own
  else if (letter === "y" || (letter === "z" && event.shiftKey)) reveal(corrections.redo());
  else if (letter === "z") reveal(corrections.undo());
  else return;
  event.preventDefault();
}

function redraw() {
  for (const pair of pairs) if (pair.isOpen) pair.update();
  summarise();
  showProgress();
}

function setThreshold(value) {
  threshold = value === null ? null : Math.round(1000 * value);
  byId("threshold").value = value ?? data.threshold;
  byId("value").textContent = (value ?? data.threshold).toFixed(2);
  byId("reset").disabled = value === null;
  redraw();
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
byId("undo").onclick = () => reveal(corrections.undo());
byId("redo").onclick = () => reveal(corrections.redo());
byId("save").onclick = save;
addEventListener("keydown", pressAnywhere);
addEventListener("beforeunload", (event) => {
  const wouldBeLost = !corrections.isStored && pairs.some((pair) => pair.correction && !pair.isChecked);
  if (corrections.isUnsaved || wouldBeLost) event.preventDefault();
});
// The same page in another tab has stored its work, which this one must not overwrite.
addEventListener("storage", (event) => {
  if (event.key !== corrections.storageKey || event.newValue === null) return;
  corrections.load();
  redraw();
});
// Whatever is scrolled into view must clear the header, whose height depends on the window.
new ResizeObserver(([{ target }]) => {
  document.documentElement.style.scrollPaddingTop = `${target.offsetHeight + 8}px`;
}).observe(document.querySelector("header"));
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
