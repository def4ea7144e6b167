// The table of monitors. It makes rows only as far as someone has scrolled, and touches only those that changed.
/** @import {Monitor} from "../api/types.js" */
import { grouped } from "../format/numbers.js";
import { h } from "../ui/dom.js";
import { button } from "../ui/parts.js";
import { FleetRow, thresholdTicks } from "./row.js";

const ROWS_AT_ONCE = 100;

export class FleetList {
  /** @type {Monitor[]} */
  #monitors = [];
  /** @type {Map<string, FleetRow>} */
  #rows = new Map();
  #limit = ROWS_AT_ONCE;
  #body = h("tbody");
  #more = button("", () => this.#extend(), { class: "link more" });
  #nearEnd = new IntersectionObserver((entries) => entries.at(-1)?.isIntersecting && this.#extend(), {
    rootMargin: "800px",
  });

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const column = (/** @type {string} */ name) => h("th", { scope: "col" }, name);
    this.element = h(
      "div",
      {},
      h(
        "table",
        { class: "fleet", "aria-label": "Monitors, the worst first" },
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            column("Monitor"),
            column("Verdict"),
            column("Risk"),
            h("th", { scope: "col" }, h("span", { class: "spoken" }, "Against the threshold"), thresholdTicks()),
            column("Last observation"),
            column("Inspect by"),
          ),
        ),
        this.#body,
      ),
      this.#more,
    );
    this.#nearEnd.observe(this.#more);
    signal.addEventListener("abort", () => this.#nearEnd.disconnect());
  }

  #extend() {
    this.#limit += ROWS_AT_ONCE;
    this.show(this.#monitors);
    // An observer reports only changes, and the end may still be near in the next frame.
    this.#nearEnd.unobserve(this.#more);
    this.#nearEnd.observe(this.#more);
  }

  /** @param {Monitor[]} monitors In the order to show. */
  show(monitors, now = Date.now()) {
    this.#monitors = monitors;
    const focused = document.activeElement;
    const before = this.#rows;
    this.#rows = new Map();
    for (const monitor of monitors.slice(0, this.#limit)) {
      const row = before.get(monitor.name) ?? new FleetRow(monitor.name);
      row.show(monitor, now);
      this.#rows.set(monitor.name, row);
    }
    for (const [name, row] of before) if (!this.#rows.has(name)) row.element.remove();
    let next = this.#body.firstElementChild;
    for (const { element } of this.#rows.values()) {
      if (element === next) next = next.nextElementSibling;
      else this.#body.insertBefore(element, next);
    }
    if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
    this.element.hidden = monitors.length === 0;
    this.#more.hidden = monitors.length <= this.#limit;
    this.#more.textContent = `Show more (${grouped(Math.max(monitors.length - this.#limit, 0))})`;
  }
}
