// The frame of a chart: an SVG as wide as its container, with axes.
/** @import {Child} from "../ui/dom.js" */
/** @import {Scale, Tick} from "./scales.js" */
import { asTyped } from "../format/numbers.js";
import { fill, h, svg } from "../ui/dom.js";
import { clamp, linear, roundValues } from "./scales.js";

/** @typedef {{scale: Scale, ticks: Tick[]}} Axis */
/** @typedef {(width: number, height: number) => Child[]} Drawing */

const CHARACTER_WIDTH = 7;

/** @param {string} text */
export const textWidth = (text) => text.length * CHARACTER_WIDTH;

/**
 * A chart that draws itself again when its size changes. The style sheet gives its height.
 * @param {string} kind
 */
export function chart(kind) {
  const element = h("div", { class: `chart ${kind}`, role: "img" });
  /** @type {Drawing} */
  let drawing = () => [];
  function draw() {
    const { clientWidth: width, clientHeight: height } = element;
    if (width > 0) fill(element, svg("svg", { width, height, "aria-hidden": "true" }, drawing(width, height)));
  }
  new ResizeObserver(draw).observe(element);
  return {
    element,
    /** @param {string} description For those who cannot see it. @param {Drawing} next */
    show(description, next) {
      element.ariaLabel = description;
      drawing = next;
      draw();
    },
  };
}

/** @param {number} from @param {number} to @param {boolean} percent @returns {Axis} */
export function valueAxis(from, to, percent) {
  return {
    scale: linear(from, to),
    ticks: roundValues(from, to, 6).map((value) => ({ value, label: asTyped(value, percent) })),
  };
}

/**
 * Lays out the axes. `x` and `y` give pixels.
 * @param {number} width
 * @param {number} height
 * @param {Axis} across
 * @param {Axis} [up]
 */
export function plot(width, height, across, up) {
  const left = up ? Math.max(...up.ticks.map(({ label }) => textWidth(label)), 20) + 12 : 8;
  const [right, top, bottom] = [width - 8, 10, height - 26];
  /** @type {Scale} */
  const x = (value) => left + across.scale(value) * (right - left);
  // What is off the scale, infinity included, ends up outside the clipped area.
  /** @type {Scale} */
  const y = (value) => bottom - clamp(up?.scale(value) ?? 0, -1, 2) * (bottom - top);
  const axes = svg(
    "g",
    { class: "axes" },
    up?.ticks.flatMap(({ value, label }) => [
      svg("path", { d: `M${left} ${y(value)}H${right}` }),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, label),
    ]),
    across.ticks.flatMap(({ value, label }) => [
      svg("path", { d: `M${x(value)} ${top}V${bottom + 4}` }),
      svg(
        "text",
        {
          x: clamp(x(value), textWidth(label) / 2, width - textWidth(label) / 2),
          y: height - 6,
          "text-anchor": "middle",
        },
        label,
      ),
    ]),
    svg("path", { class: "base", d: `M${left} ${bottom}H${right}` }),
  );
  const [innerWidth, innerHeight] = [Math.max(right - left, 1), bottom - top + 4];
  return {
    x,
    y,
    left,
    right,
    top,
    bottom,
    axes,
    /** @param {...(Child | Child[])} children */
    clipped: (...children) =>
      svg(
        "svg",
        {
          x: left,
          y: top - 2,
          width: innerWidth,
          height: innerHeight,
          viewBox: `${left} ${top - 2} ${innerWidth} ${innerHeight}`,
        },
        ...children,
      ),
    /** @param {number} value @param {boolean} percent */
    threshold: (value, percent) =>
      svg(
        "g",
        { class: "threshold" },
        svg("path", { d: `M${left} ${y(value)}H${right}` }),
        svg(
          "text",
          { x: left + 6, y: y(value) + (y(value) < top + 18 ? 14 : -6) },
          `Threshold ${asTyped(value, percent)}`,
        ),
      ),
  };
}

/** @param {number[][]} points */
export const line = (points) =>
  points.map(([x, y], index) => `${index > 0 ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

/**
 * The area between two lines.
 * @param {number[][]} upper
 * @param {number[][]} lower
 */
export const area = (upper, lower) => `${line([...upper, ...lower.toReversed()])}Z`;
