// All the programs that the page has: the followed file, the user's own and the examples.

import { Document, recall, remember } from "./documents.js";
import { find, make } from "./dom.js";

/** @import { Original } from "./types.js" */

const OWN_KEY = "own documents";
const menu = find("documents", HTMLSelectElement);

export class Library {
  /** @type {Document[]} */
  #all = [];
  #choiceKey;

  /**
   * @param {Original | null} file
   * @param {Original[]} examples
   * @param {() => void} onChoice
   */
  constructor(file, examples, onChoice) {
    this.followed = file && new Document(file, "file");
    if (this.followed) this.#all.push(this.followed);
    for (const name of ownNames()) this.#all.push(new Document({ name, text: "", input: "" }, "own"));
    for (const example of examples) this.#all.push(new Document(example, "example"));

    this.#choiceKey = `choice ${file?.name ?? ""}`;
    this.current = this.#named(recall(this.#choiceKey, "")) ?? this.#all[0];
    this.#list();
    menu.addEventListener("change", () => {
      this.#choose(this.#named(menu.value) ?? this.current);
      onChoice();
    });
  }

  /**
   * Makes a program the current one. It takes the place of no other: if its name is in use, it gets a number.
   * @param {Original} original
   */
  add({ name, text, input, origin }) {
    const isSame = (/** @type {Document} */ own) =>
      own.text === text && own.input === input && own.origin?.text === origin?.text;
    const same = this.#all.find((own) => own.title.replace(/ \(\d+\)/, "") === name && isSame(own));
    if (same && text) return this.#choose(same);

    // Another tab may have added some.
    const taken = [...ownNames(), ...this.#all.map(({ title }) => title)];
    let free = name;
    for (let number = 2; taken.includes(free); number++) free = name.replace(/(\.\w+)?$/, ` (${number})$1`);

    const added = new Document({ name: free, text: "", input: "" }, "own");
    Object.assign(added, { text, input, origin: origin ?? null });
    added.save();
    remember(OWN_KEY, [...ownNames(), free]);
    this.#all.push(added);
    this.#choose(added);
  }

  removeCurrent() {
    const { name } = this.current;
    this.#all = this.#all.filter((own) => own !== this.current);
    remember(`document ${name}`, null);
    remember(
      OWN_KEY,
      ownNames().filter((own) => own !== name),
    );
    this.#choose(this.#all[0]);
  }

  /** @param {string} name */
  #named(name) {
    return this.#all.find((own) => own.name === name);
  }

  /** @param {Document} chosen */
  #choose(chosen) {
    this.current = chosen;
    remember(this.#choiceKey, chosen.name);
    this.#list();
  }

  #list() {
    menu.replaceChildren();
    for (const [kind, label] of Object.entries({ file: "Your file", own: "In this browser", example: "Examples" })) {
      const options = this.#all.filter((own) => own.kind === kind).map(({ title, name }) => new Option(title, name));
      if (options.length) menu.append(Object.assign(make("optgroup", "", ...options), { label }));
    }
    menu.value = this.current.name;
  }
}

function ownNames() {
  return recall(OWN_KEY, /** @type {string[]} */ ([]));
}
