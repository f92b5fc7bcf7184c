// The user's corrections: their history, their copy in the browser, and the gold that they make.
//
// A pair's correction is { sure, possible, checked }. The first two list links as "i-j", and
// `possible` includes `sure`. A correction is never changed, only replaced.

class Corrections {
  constructor(storageKey, onChange) {
    this.storageKey = storageKey;
    this.onChange = onChange;
    this.byNumber = {};
    this.lastSaved = "{}";
    this.done = [];
    this.undone = [];
    this.isStored = true;
    this.load();
  }

  get isUnsaved() {
    return JSON.stringify(this.byNumber) !== this.lastSaved;
  }

  change(number, correction) {
    this.done.push({ number, before: this.byNumber[number], after: correction });
    this.undone = [];
    this.set(number, correction);
  }

  // These two return the number of the pair that they changed, if any.
  undo() {
    const step = this.done.pop();
    if (!step) return null;
    this.undone.push(step);
    this.set(step.number, step.before);
    return step.number;
  }

  redo() {
    const step = this.undone.pop();
    if (!step) return null;
    this.done.push(step);
    this.set(step.number, step.after);
    return step.number;
  }

  set(number, correction) {
    if (correction) this.byNumber[number] = correction;
    else delete this.byNumber[number];
    this.store();
    this.onChange();
  }

  markSaved() {
    this.lastSaved = JSON.stringify(this.byNumber);
    this.store();
  }

  // Storage is refused in a notebook's frame and by some privacy settings, and it can be full.
  load() {
    try {
      const stored = JSON.parse(localStorage.getItem(this.storageKey));
      this.byNumber = stored?.byNumber ?? {};
      this.lastSaved = stored?.lastSaved ?? "{}";
    } catch {
      this.isStored = false;
    }
  }

  store() {
    try {
      const { byNumber, lastSaved } = this;
      localStorage.setItem(this.storageKey, JSON.stringify({ byNumber, lastSaved }));
      this.isStored = true;
    } catch {
      this.isStored = false;
    }
  }
}

// The checked pairs in the numbered format that `read_gold` knows.
function goldText(pairs) {
  const checked = pairs.filter((pair) => pair.isChecked).sort((a, b) => a.number - b.number);
  const lines = checked.map((pair) => {
    const { sure, possible } = pair.marks();
    const links = [...possible].map(linkOf).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    const fields = links.map((link) => link.join(sure.has(key(link)) ? "-" : "?"));
    return `${pair.number}\t${fields.join(" ")}\n`;
  });
  return `pair\tlinks\n${lines.join("")}`;
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/plain" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}
