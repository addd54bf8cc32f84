// Builds elements without parsing any HTML, so that text is always text.

/** @typedef {Node | string | number | null | undefined | false} Leaf */
/** @typedef {Leaf | Leaf[] | (Leaf | Leaf[])[]} Child */
/**
 * Attributes. A function is a listener, as `onclick`; `style` is an object; true is an attribute
 * without a value; false, null and undefined are left out.
 * @typedef {Record<string, any>} Attributes
 */

/**
 * @param {Child[]} children
 * @returns {Node[]}
 */
function nodesOf(children) {
  return /** @type {Leaf[]} */ (children.flat(2))
    .filter((child) => child !== null && child !== undefined && child !== false && child !== "")
    .map((child) => (child instanceof Node ? child : document.createTextNode(String(child))));
}

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 * @returns {E}
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice(2), value);
    } else if (name === "style") {
      Object.keys(value).forEach((key) => element.style.setProperty(key, value[key]));
    } else if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  element.append(...nodesOf(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 * @returns {SVGElement}
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces all that is in `parent`.
 * @param {Element} parent
 * @param {...Child} children
 */
export function show(parent, ...children) {
  parent.replaceChildren(...nodesOf(children));
}

/**
 * Notes where the focus is. The function that it gives puts the focus back on the element that
 * then has the same `data-key`.
 * @param {Element} scope
 */
export function rememberFocus(scope) {
  const focused = document.activeElement;
  const key = focused && scope.contains(focused) ? focused.getAttribute("data-key") : null;
  return () => {
    const successor = key && scope.querySelector(`[data-key="${CSS.escape(key)}"]`);
    if (successor instanceof HTMLElement && successor !== document.activeElement) {
      successor.focus({ preventScroll: true });
    }
  };
}

/**
 * Like show, for what updates by itself: children that look the same are kept, with their
 * listeners and any selection, and the focus returns to the element with the same `data-key`.
 * @param {Element} parent
 * @param {...Child} children
 */
export function redraw(parent, ...children) {
  const restoreFocus = rememberFocus(parent);
  const fresh = nodesOf(children);
  const old = Array.from(parent.childNodes);
  fresh.forEach((node, index) => {
    if (index >= old.length) {
      parent.append(node);
    } else if (!old[index].isEqualNode(node)) {
      old[index].replaceWith(node);
    }
  });
  old.slice(fresh.length).forEach((node) => node.remove());
  restoreFocus();
}
