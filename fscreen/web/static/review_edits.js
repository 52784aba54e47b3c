// The list of edits being tried, with undo and redo. A list is taken only once `check` has accepted it.

export class EditHistory {
  #lists;
  #place = 0;
  #check;

  constructor(saved, check) {
    this.saved = saved;
    this.#lists = [saved];
    this.#check = check;
  }

  get edits() {
    return this.#lists[this.#place];
  }

  get unsaved() {
    return JSON.stringify(this.edits) !== JSON.stringify(this.saved);
  }

  /** A step of -1 is undo, and 1 is redo. */
  canStep(step) {
    return this.#place + step in this.#lists;
  }

  async step(step) {
    await this.#check(this.#lists[this.#place + step]);
    this.#place += step;
  }

  async change(edits) {
    await this.#check(edits);
    this.#lists.splice(++this.#place, Infinity, edits);
  }

  add(kind, time_s, to_s = null) {
    return this.change([...this.edits, { kind, time_s, to_s }]);
  }
}
