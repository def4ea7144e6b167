// When the inspections may have happened, which timing is the worst, and which date is worth looking up.
/** @import {Observation, Question, Update} from "../api/types.js" */
/** @import {Child} from "../ui/dom.js" */
import { chart } from "../charts/plot.js";
import { segment } from "../charts/range_bar.js";
import { linear } from "../charts/scales.js";
import { timeline } from "../charts/timeline.js";
import { differenceText } from "../format/bounds.js";
import { counted } from "../format/numbers.js";
import { isEvent, observationText } from "../format/observation.js";
import { isProbability, nounOf } from "../format/question.js";
import { extentOf, instantText, modelTimeText, windowText } from "../format/time.js";
import { h, refill } from "../ui/dom.js";
import { button, legend, note, table } from "../ui/parts.js";
import { contentCells, contentColumns } from "./content.js";

const MOST_DRAWN = 60;
const FIRST_ROWS = 8;
// As a share of the value. A time before a renewal has no effect but that of rounding.
const NOISE = 1e-12;

/** @param {Observation[]} observations @param {Update | undefined} update @param {Update | undefined} influences */
function entriesOf(observations, update, influences) {
  const noise = NOISE * (influences?.min?.lower ?? 0);
  const significant = (/** @type {number} */ influence) => (influence > 0 && influence < noise ? 0 : influence);
  const entries = observations.map((observation, index) => ({
    observation,
    highest: update?.max?.witness[index],
    highestDate: update?.max?.witnessDates[index],
    lowest: update?.min?.witness[index],
    influence: significant(Math.max(influences?.max?.influence[index] ?? -1, influences?.min?.influence[index] ?? -1)),
    mattersMost: false,
  }));
  const most = entries.reduce((a, b) => (b.influence > a.influence ? b : a));
  most.mattersMost = most.influence > 0;
  return { entries, most };
}

/** @param {ReturnType<typeof entriesOf>["most"]} entry */
function highestCell({ observation, highest, highestDate }) {
  if (highest === undefined) return "–";
  const { from, to } = extentOf(observation);
  if (from === to) return "Known exactly";
  // A window that lasts until 8 May ends on 9 May at 00:00, which would read as lying outside it.
  const end = highest === from ? "As early as possible" : highest === to && "As late as possible";
  return h(
    "span",
    { class: "with-bar" },
    h("span", { class: "within", "aria-hidden": "true" }, segment("pin", linear(from, to)(highest))),
    end || (highestDate ? instantText(highestDate) : `time ${modelTimeText(highest)}`),
  );
}

/** @param {Update | undefined} update @param {string} noun */
function startNote(update, noun) {
  const [highest, lowest] = [update?.max, update?.min].map((side) => side?.witnessStart?.description);
  return (
    (highest ?? lowest) !== undefined &&
    h(
      "p",
      { class: "lead perishable" },
      highest && [`The highest ${noun} found starts in `, h("code", {}, highest), ". "],
      lowest && ["The lowest starts in ", h("code", {}, lowest), "."],
    )
  );
}

/** @param {Observation[]} drawn @param {boolean} areAll @param {string} noun */
function timelineKey(drawn, areAll, noun) {
  /** @type {[string, string][]} */
  const keys = [["window", areAll ? "Window" : `The last ${MOST_DRAWN} windows`]];
  if (drawn.some(isEvent)) keys.push(["event", "Event"]);
  if (drawn.some(({ action }) => action)) keys.push(["action", "Action"]);
  keys.push(["highest", noun === "risk" ? "Worst-case timing found" : "Highest-value timing found"]);
  keys.push(["lowest", noun === "risk" ? "Best-case timing found" : "Lowest-value timing found"]);
  return keys;
}

/** @param {(observation: Observation) => Child[]} [buttonsOf] */
export function timingPanel(buttonsOf) {
  const drawing = chart("timeline");
  const [lead, start] = [h("div"), h("div")];
  const key = h("div");
  const rows = h("div", { class: "perishable" });
  let rowCount = FIRST_ROWS;

  /**
   * @param {Observation[]} observations
   * @param {Question} question
   * @param {Update | undefined} update It must be about these observations.
   * @param {Update | undefined} influences Likewise.
   */
  function show(observations, question, update, influences) {
    const noun = nounOf(question);
    refill(start, [update?.max?.witnessStart, update?.min?.witnessStart, noun], () => startNote(update, noun));
    for (const part of [drawing.element, key, rows]) part.hidden = observations.length === 0;
    if (observations.length === 0) return refill(lead, "none", () => note("No observations yet."));
    const { entries, most } = entriesOf(observations, update, influences);
    const highest = noun === "risk" ? "Worst-case" : "Highest-value";
    const effect = (/** @type {number} */ influence, points = "points") =>
      differenceText(influence, isProbability(question), points);
    refill(
      lead,
      [most, noun],
      () =>
        most.mattersMost &&
        h(
          "p",
          { class: "lead" },
          "The time that matters most is that of ",
          h("strong", {}, observationText(most.observation)),
          `. Within that window alone, the ${noun} moves by about ${effect(most.influence, "percentage points")}.`,
        ),
    );
    const drawn = entries.slice(-MOST_DRAWN);
    const picture = timeline(drawn, question.calendar);
    drawing.element.style.height = `${picture.height}px`;
    drawing.show(
      `Timeline of ${counted(drawn.length, "observation window")}. The table below has the same.`,
      picture.drawing,
    );
    const keys = timelineKey(observations.slice(-MOST_DRAWN), drawn.length === entries.length, noun);
    refill(key, keys, () => legend(keys));

    const columns = contentColumns(observations);
    const listed = entries.slice(-rowCount).reverse();
    const more = () => {
      rowCount += 100;
      show(observations, question, update, influences);
    };
    refill(rows, [listed, entries.length, noun, columns], () => [
      table(
        ["When", ...columns, `${highest} time`, "Effect of its time", ...(buttonsOf ? ["Change"] : [])],
        listed.map((entry) => [
          windowText(entry.observation),
          ...contentCells(entry.observation, columns),
          highestCell(entry),
          entry.influence < 0
            ? "–"
            : h(
                "span",
                { class: "with-bar" },
                h(
                  "span",
                  { class: "share", "aria-hidden": "true" },
                  entry.influence > 0 && segment("fill", 0, entry.influence / most.influence),
                ),
                h(entry.mattersMost ? "strong" : "span", {}, effect(entry.influence)),
              ),
          ...(buttonsOf ? [buttonsOf(entry.observation)] : []),
        ]),
        buttonsOf ? "observations with-actions" : "observations",
      ),
      listed.length < entries.length &&
        button(`Show earlier ones (${entries.length - listed.length})`, more, {
          class: "link more",
          "data-key": "earlier",
        }),
    ]);
  }

  return { elements: [lead, start, drawing.element, key, rows], show };
}
