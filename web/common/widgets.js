// The parts that pages are made of.

import { h } from "./dom.js";
import { label, number } from "./format.js";
import { icon } from "./icons.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {"good" | "info" | "warn" | "bad"} Tone */

/** @type {Record<string, Tone>} */
const TONES = {
  ok: "good", active: "good", warning: "warn", over: "warn", urgent: "bad", degraded: "bad",
  locked: "bad", revoked: "bad", suspended: "bad", expired: "bad", blocked: "bad",
  superseded: "bad",
};

/** @param {string} state */
export function toneOf(state) {
  return TONES[state] || "info";
}

/**
 * @param {string} text
 * @param {Tone | "plain"} tone
 */
export function badge(text, tone = "plain") {
  return h("span", { class: `badge ${tone}` }, text);
}

/** @param {string} state */
export function stateBadge(state) {
  /** @type {Record<string, string>} */
  const names = { ok: "OK", degraded: "Read-only" };
  return badge(names[state] || label(state), toneOf(state));
}

/**
 * The title of a page, a line about it, and its main actions.
 * @param {Child} title
 * @param {Child} about
 * @param {...Child} actions
 */
export function pageHeader(title, about, ...actions) {
  return h("div", { class: "page-header" },
    h("div", {}, h("h1", {}, title), about && h("p", { class: "muted" }, about)),
    h("div", { class: "row" }, ...actions));
}

/**
 * @param {{title?: Child, about?: Child, actions?: Child}} head
 * @param {...Child} children
 */
export function card(head, ...children) {
  return h("section", { class: "card" },
    head.title && h("header", {},
      h("div", {},
        h("h2", {}, head.title), head.about && h("p", { class: "muted" }, head.about)),
      head.actions && h("div", { class: "row" }, head.actions)),
    ...children);
}

/**
 * The one large message of a page.
 * @param {Tone} tone
 * @param {string} title
 * @param {...Child} children
 */
export function banner(tone, title, ...children) {
  return h("section", { class: `banner ${tone}` },
    icon(tone), h("div", {}, h("h2", {}, title), ...children));
}

/**
 * @param {Tone} tone
 * @param {...Child} children
 */
export function notice(tone, ...children) {
  return h("div", { class: `notice ${tone}` }, icon(tone), h("div", {}, ...children));
}

/**
 * Names with their values. Rows that are false, or have no value, are left out.
 * @param {([string, Child] | false | null)[]} rows
 */
export function facts(rows) {
  return h("dl", { class: "facts" }, rows.map((row) =>
    row && (row[1] || row[1] === 0) && h("div", {}, h("dt", {}, row[0]), h("dd", {}, row[1]))));
}

/**
 * A large figure. Put several in an element of the class "stats".
 * @param {string} name
 * @param {Child} value
 * @param {Child} [note]
 */
export function stat(name, value, note) {
  return h("div", { class: "stat" },
    h("span", { class: "muted" }, name), h("strong", {}, value),
    note && h("small", { class: "muted" }, note));
}

/**
 * A bar that fills, and changes color near and past `total`.
 * @param {string} name
 * @param {number} used
 * @param {number} total
 */
export function gauge(name, used, total) {
  const share = used / Math.max(total, 1);
  const tone = used > total ? "bad" : (share >= 0.9 ? "warn" : "info");
  return h("div", {
    class: `gauge ${tone}`, role: "meter", "aria-label": name, "aria-valuemin": 0,
    "aria-valuemax": Math.max(total, used), "aria-valuenow": used,
    "aria-valuetext": `${number(used)} of ${number(total)}`,
  }, h("span", { style: { width: `${Math.min(share, 1) * 100}%` } }));
}

/**
 * What stands in place of an empty list.
 * @param {...Child} children
 */
export function empty(...children) {
  return h("p", { class: "empty" }, ...children);
}

/**
 * A command or a secret, which one click selects.
 * @param {string} text
 */
export function codeBlock(text) {
  return h("pre", { class: "code" }, h("code", {}, text));
}
