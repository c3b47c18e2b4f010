import { button, counted, grouped, html, refill } from "./dom.js";
import { icon } from "./icons.js";

/** @typedef {{name: string, verdict: string}} ModelEntry */

const VERDICT_ORDER = ["blocking", "invalid", "unknown", "nonblocking", "checking"];

/** The list to choose a model from. It hides while there is no choice. */
export class ModelList {
  #tally = html("p", { class: "muted" });
  #count = html("h2");
  #list = html("ul");
  #onChoose;
  element = html("nav", { class: "models", "aria-label": "Models", hidden: true }, this.#count, this.#tally, this.#list);

  /** @param {(index: number) => void} onChoose */
  constructor(onChoose) {
    this.#onChoose = onChoose;
  }

  /**
   * @param {ModelEntry[]} entries
   * @param {number} chosen
   */
  show(entries, chosen) {
    this.element.hidden = entries.length < 2;
    const byVerdict = Map.groupBy(entries, ({ verdict }) => verdict);
    this.#count.textContent = counted(entries.length, "model");
    this.#tally.textContent = VERDICT_ORDER.filter((verdict) => byVerdict.has(verdict))
      .map((verdict) => `${grouped(byVerdict.get(verdict)?.length ?? 0)}\u00a0${verdict}`)
      .join(", ");
    const rows = entries.map(({ name, verdict }, i) => {
      const cut = Math.max(name.lastIndexOf("/"), name.lastIndexOf("\\")) + 1;
      return button(
        { "data-key": `${i} ${name}`, "aria-current": i === chosen && "true", title: name },
        () => this.#onChoose(i),
        html("span", { class: `tone ${verdict}` }, icon(verdict)),
        html("span", { class: "name" }, name.slice(cut)),
        html("span", { class: "muted" }, cut > 0 ? `${verdict} · ${name.slice(0, cut - 1)}` : verdict),
      );
    });
    refill(this.#list, rows.map((row) => html("li", {}, row)));
  }
}
