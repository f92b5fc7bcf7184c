// What clicks and keys do to a pair.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function announce(text) {
  byId("announcement").textContent = text;
}

function describeCell(pair, [i, j]) {
  const { sure, possible } = pair.marks();
  let state = "no link";
  if (possible.has(key([i, j]))) state = sure.has(key([i, j])) ? "linked" : "possible";
  return `${pair.sides[0][i]}, ${pair.sides[1][j]}: ${state}`;
}

function record(pair, { sure, possible }, checked) {
  corrections.change(pair.number, { sure: [...sure], possible: [...possible], checked });
}

// Add or remove a link. With `asPossible`, switch it between possible and sure instead.
function toggleLink(pair, link, asPossible) {
  const { sure, possible } = pair.marks();
  const name = key(link);
  const wasOnlyPossible = possible.has(name) && !sure.has(name);
  if (asPossible && !wasOnlyPossible) {
    sure.delete(name);
    possible.add(name);
  } else if (asPossible || !possible.has(name)) {
    sure.add(name);
    possible.add(name);
  } else {
    sure.delete(name);
    possible.delete(name);
  }
  pair.picked = null;
  pair.cursor = link;
  record(pair, { sure, possible }, pair.isChecked);
  pair.point(...link);
  announce(describeCell(pair, link));
}

function toggleChecked(pair) {
  record(pair, pair.marks(), !pair.isChecked);
  announce(`Pair ${pair.number} is ${pair.isChecked ? "checked" : "not checked"}`);
}

function clickCell(pair, link, event) {
  toggleLink(pair, link, event.shiftKey || byId("as-possible").checked);
}

// The first click picks a word, and one on the other side makes or removes their link.
function clickWord(pair, side, index, event) {
  const { picked } = pair;
  if (picked && picked.side !== side) {
    clickCell(pair, side ? [picked.index, index] : [index, picked.index], event);
  } else {
    pair.picked = picked?.index === index ? null : { side, index };
    pair.update();
  }
}

function moveCursor(pair, steps) {
  pair.cursor = pair.cursor.map((index, side) => {
    return Math.max(0, Math.min(pair.sides[side].length - 1, index + steps[side]));
  });
  pair.showCursor();
  announce(describeCell(pair, pair.cursor));
}

function goTo(pair) {
  pair.open();
  pair.card.focus({ preventScroll: true });
  pair.card.scrollIntoView({ block: "nearest" });
}

function goToNeighbour(pair, step) {
  const shown = [...main.children].filter((card) => !card.hidden);
  const card = shown[shown.indexOf(pair.card) + step];
  if (card) goTo(card.pair);
}

// A key's Latin letter, also on a keyboard for another script.
function letterOf(event) {
  if (/^[a-z]$/i.test(event.key)) return event.key.toLowerCase();
  return /^Key/.test(event.code) ? event.code.slice(3).toLowerCase() : "";
}

function pressInPair(pair, event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const letter = letterOf(event);
  const { hasCells } = pair;
  const isActivation = event.target === pair.card && [" ", "Enter"].includes(event.key);
  if (hasCells && event.key in ARROWS) moveCursor(pair, ARROWS[event.key]);
  else if (hasCells && isActivation) toggleLink(pair, pair.cursor, event.shiftKey);
  else if (hasCells && letter === "p") toggleLink(pair, pair.cursor, true);
  else if (letter === "c") toggleChecked(pair);
  else if (letter === "j") goToNeighbour(pair, 1);
  else if (letter === "k") goToNeighbour(pair, -1);
  else if (event.key === "Escape") {
    pair.picked = null;
    pair.update();
  } else return;
  event.preventDefault();
}
