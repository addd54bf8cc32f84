// A card for each license.

import { h } from "../common/dom.js";
import { dateTime, number } from "../common/format.js";
import { badge, card, facts, gauge, stateBadge, toneOf } from "../common/widgets.js";

/** @typedef {import("./status.js").License} License */
/** @typedef {import("./status.js").Pool} Pool */

/** @param {License} license */
function featureBadges({ features }) {
  const badges = Object.entries(features).filter(([, value]) => value !== false)
    .map(([name, value]) => badge(value === true ? name : `${name}: ${value}`));
  return badges.length > 0 && h("span", { class: "row" }, badges);
}

/** @param {Pool} pool */
function quotaBadges({ quotas }) {
  const badges = Object.entries(quotas).map(([name, { total, limit, verdict }]) =>
    badge(`${name}: ${number(total)} of ${number(limit)}`,
      verdict === "ok" ? "plain" : toneOf(verdict)));
  return badges.length > 0 && h("span", { class: "row" }, badges);
}

/**
 * @param {License} license
 * @param {Pool} pool
 * @param {boolean} speaksForPool it shows the queue and the quotas, which are the product's
 */
function licenseCard(license, pool, speaksForPool) {
  const { in_use: used, seats, limit } = license;
  const notes = [
    license.mode ? `${number(Math.max(seats - used, 0))} free` : "Not lending",
    limit > seats && `up to ${number(limit)} allowed`,
    speaksForPool && pool.borrowed > 0 && `${number(pool.borrowed)} borrowed`,
    speaksForPool && pool.queued > 0 && `${number(pool.queued)} waiting`,
  ];
  const hasEnded = !license.depended_on && license.state === "locked";
  return card({
    title: license.product,
    about: [license.org_id, license.plan].filter(Boolean).join(" · "),
    actions: hasEnded ? badge("Ended") : stateBadge(license.state),
  },
  h("div", { class: "seats" },
    h("p", {}, h("strong", {}, number(used)), ` of ${number(seats)} in use`),
    h("small", { class: "muted" }, notes.filter(Boolean).join(" · ")),
    gauge(`Seats of ${license.product} in use`, used, seats)),
  facts([
    license.state === "pending" && ["Starts", dateTime(license.valid_from)],
    ["Valid until", license.valid_until ? dateTime(license.valid_until) : "No end date"],
    ["Features", featureBadges(license)],
    speaksForPool && ["Quotas", quotaBadges(pool)],
    ["Key", license.masked_key && h("code", {}, license.masked_key)],
    ["License id", h("code", {}, license.license_id)],
  ]));
}

/**
 * Those that the site depends on come first.
 * @param {import("./status.js").Status} status
 */
export function licenseCards(status) {
  const ordered = [...status.licenses].sort((left, right) =>
    Number(right.depended_on) - Number(left.depended_on) ||
    left.product.localeCompare(right.product));
  return ordered.map((license) => {
    const isSame = (/** @type {{product: string}} */ other) => other.product === license.product;
    return licenseCard(license, status.pools.filter(isSame)[0], ordered.find(isSame) === license);
  });
}
