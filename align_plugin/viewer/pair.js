// One sentence pair and its card, which is filled only while it is near the window.
//
// Corrections change a pair's gold if it came with some, and otherwise its links.
class Pair {
  constructor(record) {
    Object.assign(this, record);
    this.text = this.sides.map((side) => side.join(" ")).join("\n").normalize().toLowerCase();
    this.cursor = [0, 0]; // the cell that keys act on
    this.picked = null; // the word that was clicked, while it waits for a partner
    this.card = Object.assign(document.createElement("section"), { id: `pair-${this.number}`, pair: this });
    this.card.tabIndex = 0;
    this.card.setAttribute("aria-label", `Pair ${this.number}`);
    this.card.onkeydown = (event) => pressInPair(this, event);
    this.card.onfocus = () => {
      this.open();
      if (this.hasCells && this.card.matches(":focus-visible")) this.point(...this.cursor);
    };
    this.card.onblur = () => this.point(null, null);
  }

  get hasCells() {
    return this.sides.every((side) => side.length);
  }

  get correction() {
    return corrections.byNumber[this.number];
  }

  get isChecked() {
    return (this.correction ?? this.gold)?.checked ?? false;
  }

  // The links to draw.
  current() {
    if (this.correction && !this.gold) return this.correction.possible.map(linkOf);
    return threshold === null ? this.links : this.cells.filter((cell) => cell[2] > threshold);
  }

  // The links that would be saved as gold, as new sets of "i-j".
  marks() {
    const given = this.correction ?? this.gold;
    if (given) return { sure: new Set(given.sure), possible: new Set(given.possible) };
    const links = this.current().map(key);
    return { sure: new Set(links), possible: new Set(links) };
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
    const label = add(heading, "label", "check");
    this.checkbox = Object.assign(add(label, "input"), { type: "checkbox" });
    this.checkbox.onchange = () => toggleChecked(this);
    label.append("Checked");
    const views = add(this.card, "div", "views");
    this.words = [[], []];
    this.pointed = [null, null];
    // Very long sentences scroll, starting from the source's first word.
    const scroller = Object.assign(add(views, "div"), { dir: this.directions[0] });
    this.buildSentences(add(scroller, "div", "sentences"));
    this.buildMatrix(add(views, "div", "matrix"));
    this.fit();
    // In a frame, words may be measured before there is any layout.
    resizes.observe(this.card);
  }

  fit() {
    const room = this.box.parentNode.parentNode.clientWidth;
    this.width = this.card.clientWidth;
    this.orderWords();
    this.fitSentences(room);
    this.fitMatrix(room);
    this.update();
  }

  // A sentence that is laid out against its own direction keeps its words in their given order.
  orderWords() {
    this.box.querySelectorAll(".sentence").forEach((row, side) => {
      row.dir = this.directions[byId("same").checked ? 0 : side];
      const mixed = row.dir === this.directions[side] ? this.mixed[side] : null;
      const opposite = row.dir === "rtl" ? "ltr" : "rtl";
      [...row.children].forEach((word, index) => {
        word.style.order = mixed?.places[index] ?? index;
        if (!STRONG.test(word.textContent)) word.dir = mixed?.against[index] ? opposite : row.dir;
      });
    });
  }

  // Words shrink to fit the card. If that is not enough they stand upright, spread over its width.
  fitSentences(room) {
    const { box } = this;
    box.classList.remove("upright");
    const fits = FONT_SIZES.some((size) => {
      box.style.setProperty("--font", `${size}px`);
      return box.getBoundingClientRect().width <= room;
    });
    if (!fits) {
      const share = room / Math.max(...this.sides.map((side) => side.length));
      const step = Math.max(printing ? 4 : LEAST, Math.min(WIDEST_UPRIGHT, Math.floor(share)));
      box.style.setProperty("--cell", `${step}px`);
      box.classList.add("upright");
    }
    box.parentNode.classList.toggle("scrolls", box.getBoundingClientRect().width > room);
  }

  // Cells shrink to fit the window. Only a matrix that is still too wide gets scrollbars.
  fitMatrix(room) {
    const { matrix } = this;
    const [rows, columns] = this.sides.map((side) => side.length);
    matrix.style.setProperty("--cell", `${CELL}px`);
    const [left, below] = [matrix.firstChild.offsetWidth, matrix.lastChild.offsetHeight];
    const height = printing ? Infinity : innerHeight - document.querySelector("header").offsetHeight - 60;
    const cell = pixels(Math.min((room - left - 2) / columns, Math.max(height - below, 400) / rows));
    matrix.style.setProperty("--cell", `${cell}px`);
    const scrolls = !printing && matrix.firstChild.offsetWidth + columns * cell + 2 > room;
    matrix.classList.toggle("scrolls", scrolls);
    matrix.classList.toggle("large", scrolls || rows * cell + below > height); // its labels stay in view
    matrix.style.maxHeight = scrolls ? `${Math.max(height, 400 + below) + 20}px` : "";
  }

  close() {
    if (!this.isOpen || this.card.contains(document.activeElement)) return;
    if (this.card.offsetHeight) this.card.style.height = `${this.card.offsetHeight}px`;
    resizes.unobserve(this.card);
    this.card.replaceChildren();
    this.words = this.curves = this.box = this.matrix = this.bands = this.squares = null;
    this.score = this.detail = this.checkbox = this.frame = this.picked = null;
    this.card.classList.remove("pointing");
  }

  addWords(parent, side) {
    parent.lang = "";
    this.sides[side].forEach((token, index) => {
      const word = add(parent, "span", "word", token);
      word.dir = "auto";
      word.onpointerenter = () => (side ? this.point(null, index) : this.point(index, null));
      word.onclick = (event) => clickWord(this, side, index, event);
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
    box.hidden = !this.hasCells;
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
    this.frame = draw(svg, "rect", { class: "cursor", width: CELL, height: CELL });
    const cellAt = (event) => {
      const { left, top, width } = svg.getBoundingClientRect();
      const index = (offset, size) => Math.max(0, Math.min(size - 1, Math.floor(offset * columns / width)));
      return [index(event.clientY - top, rows), index(event.clientX - left, columns)];
    };
    svg.onpointermove = (event) => this.point(...cellAt(event));
    svg.onclick = (event) => clickCell(this, cellAt(event), event);
    svg.onpointerleave = () => this.point(null, null);
  }

  update() {
    const links = this.current();
    const made = new Set(links.map(key));
    const { sure, possible } = this.marks();
    const kind = (link) => {
      if (!possible.has(key(link))) return "wrong";
      return this.gold || sure.has(key(link)) ? "made" : "made unsure";
    };
    const origin = this.box.getBoundingClientRect().left;
    const centres = this.words.map((side) => side.map(([word]) => {
      const { left, width } = word.getBoundingClientRect();
      return left + width / 2 - origin;
    }));
    const curve = (link, className, strength) => {
      const [from, to] = [centres[0][link[0]], centres[1][link[1]]];
      const d = `M${from} 3C${from} ${SPAN / 2} ${to} ${SPAN / 2} ${to} ${SPAN - 3}`;
      const attributes = { d, class: `curve ${className}`, "stroke-opacity": 0.3 + 0.7 * strength };
      draw(this.curves, "path", attributes).link = link;
    };
    this.curves.replaceChildren();
    for (const name of sure) if (!made.has(name)) curve(linkOf(name), "missed", 1);
    for (const link of links) curve(link, kind(link), this.correction ? 1 : this.confidence.get(key(link)));
    this.squares.replaceChildren();
    for (const cell of this.cells) {
      const side = Math.max(2, (CELL - 6) * Math.sqrt(cell[2] / 1000)); // area shows probability
      square(this.squares, cell, side, `cell ${made.has(key(cell)) ? kind(cell) : ""}`);
    }
    for (const name of this.gold || this.correction ? possible : []) {
      square(this.squares, linkOf(name), CELL - 2, sure.has(name) ? "gold sure" : "gold possible");
    }
    this.markWords("unlinked", links, false);
    const picked = [null, null];
    if (this.picked) picked[this.picked.side] = this.picked.index;
    this.markWords("picked", [picked], true);
    this.checkbox.checked = this.isChecked;
    this.card.classList.toggle("checked", this.isChecked);
    this.score.textContent = describe([this]);
    this.point(...this.pointed);
  }

  showCursor() {
    this.point(...this.cursor);
    this.frame.scrollIntoView({ block: "nearest", inline: "nearest" });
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
    this.pointed = [i, j];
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
    this.frame.setAttribute("x", j * CELL);
    this.frame.setAttribute("y", i * CELL);
    this.frame.classList.toggle("lit", i !== null && j !== null);
    const value = (link) => `${key(link)}: ${(this.confidence.get(key(link)) ?? 0).toFixed(2)}`;
    const named = i !== null && j !== null ? [[i, j]] : links.slice(0, 4);
    this.detail.textContent = named.map(value).join(" · ");
  }
}
