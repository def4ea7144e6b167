/** @import {Model} from "../api/types.js" */
import { idOf } from "../api/http.js";
import { byteSize, grouped } from "../format/numbers.js";
import { h } from "../ui/dom.js";
import { button, emptyState, table } from "../ui/parts.js";
import { openDeleteModel } from "./model_form.js";

const MOST_NAMES = 24;

/** @param {string[]} names */
function chips(names) {
  if (names.length === 0) return "–";
  const more = names.length - MOST_NAMES;
  return h(
    "span",
    { class: "chips" },
    names.slice(0, MOST_NAMES).map((name) => h("code", {}, name)),
    more > 0 && `and ${grouped(more)} more`,
  );
}

/** @param {Model} model */
function sizeCells({ openConstants, states, transitions, sizeBytes, cache }) {
  if (openConstants.length > 0) return ["–", "–", h("small", {}, "built for each asset’s values")];
  return [
    grouped(states),
    grouped(transitions),
    [byteSize(sizeBytes), h("small", {}, cache ? `and ${byteSize(cache.sizeBytes)} cached` : "built when needed")],
  ];
}

/** @param {Model[]} models */
export function modelTable(models) {
  if (models.length === 0)
    return emptyState("No models yet", "A model describes how an asset wears and fails. Monitors need one.");
  return table(
    ["Name", "States", "Transitions", "Memory", "Labels", "Variables", "Rewards", "Change"],
    models.map((model) => [
      [
        h("strong", {}, idOf(model.name)),
        model.openConstants.length > 0 && h("small", {}, `open: ${model.openConstants.join(", ")}`),
        model.fittedConstants.length > 0 && h("small", {}, `fitted: ${model.fittedConstants.join(", ")}`),
      ],
      ...sizeCells(model),
      chips(model.labels),
      chips(model.variables),
      chips(model.rewards),
      button("Delete", () => openDeleteModel(model.name), {
        class: "link",
        "aria-label": `Delete ${idOf(model.name)}`,
        "data-key": model.name,
      }),
    ]),
    "with-actions",
  );
}
