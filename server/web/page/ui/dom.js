// Makes elements. Strings always become text, so nothing that users wrote can become markup.

/** @typedef {Node | string | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} Attributes */

const PRESS_POLL_MS = 100;

/** @param {Element} element @param {...(Child | Child[])} children */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat()) if (child) element.append(child);
}

/**
 * A function listens to the event that its key names, as in `onclick`.
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function h(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * An element of index.html.
 * @param {string} id
 */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Like fill, but only if `state` has changed, and the focus stays on the control with the same `data-key`.
 * That leaves a keyboard's place and a selection alone while the page updates.
 * @param {HTMLElement} element
 * @param {unknown} state
 * @param {() => Child | Child[]} render
 */
export function refill(element, state, render) {
  const key = JSON.stringify(state);
  clearTimeout(postponed.get(element));
  if (shownStates.get(element) === key) return;
  // A button that is replaced between press and release gets no click.
  if (element.querySelector("button:active")) {
    postponed.set(
      element,
      setTimeout(() => refill(element, state, render), PRESS_POLL_MS),
    );
    return;
  }
  shownStates.set(element, key);
  const focused = element.contains(document.activeElement) && document.activeElement?.getAttribute("data-key");
  fill(element, render());
  if (focused) focusKey(element, focused);
}

/** @type {WeakMap<Element, string>} */
const shownStates = new WeakMap();
/** @type {WeakMap<Element, ReturnType<typeof setTimeout>>} */
const postponed = new WeakMap();

/** @param {ParentNode} root @param {string} key */
export function focusKey(root, key) {
  const control = root.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (control instanceof HTMLElement) control.focus({ preventScroll: true });
}

/**
 * Runs `action` at once, and then at most once in `ms`, never losing the last call.
 * @param {() => void} action
 * @param {number} ms
 */
export function throttled(action, ms) {
  let resting = false;
  let wanted = false;
  return function request() {
    wanted = resting;
    if (resting) return;
    resting = true;
    setTimeout(() => {
      resting = false;
      if (wanted) request();
    }, ms);
    action();
  };
}
