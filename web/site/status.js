// The site's status, as docs/developers/openapi.yaml describes it.

import { get, session } from "../common/api.js";

/** @typedef {{code: string, message: string}} Warning */
/** @typedef {{state: string, at: string, cause: "silence" | "expiry"}} Step */
/**
 * @typedef {object} License
 * @property {string} license_id
 * @property {string} org_id
 * @property {string} product
 * @property {string} plan
 * @property {number} seats
 * @property {number} limit
 * @property {number} in_use
 * @property {string} state
 * @property {?string} mode null if it lends nothing
 * @property {boolean} depended_on
 * @property {string} valid_from
 * @property {?string} valid_until
 * @property {string} confirmed_at
 * @property {string} degrades_at
 * @property {string} locks_at
 * @property {Step[]} steps warning, urgent, degraded and locked
 * @property {Record<string, string | boolean>} features
 * @property {Warning[]} warnings
 * @property {string} [masked_key]
 * @property {string} [reason]
 * @property {?string} [free_move_at] until then, a move needs approval
 */
/**
 * @typedef {object} Pool
 * @property {string} product
 * @property {number} seats
 * @property {number} in_use
 * @property {number} borrowed
 * @property {number} queued
 * @property {Record<string, {verdict: string, total: number, limit: number}>} quotas
 */
/** @typedef {{url: string, role: string, licensed: boolean, version: string}} ClusterNode */
/**
 * @typedef {object} Status
 * @property {boolean} paired
 * @property {?string} site_id
 * @property {?string} vendor
 * @property {string} state
 * @property {?Step} next_step
 * @property {string} now
 * @property {?string} last_sync
 * @property {{online: boolean, next: ?string, last_attempt: ?string, last_failure: ?Warning,
 *     last_poll_failure: ?Warning, cloud?: string}} sync
 * @property {Warning[]} warnings
 * @property {License[]} licenses
 * @property {Pool[]} pools
 * @property {?{this_node: string, leader: ?string, nodes: ClusterNode[]}} cluster
 * @property {string} [version]
 * @property {string} [install_id]
 */

/** @returns {Promise<Status>} */
export function loadStatus() {
  return get(session.signed_in ? "/api/admin/status" : "/api/status");
}

/**
 * @param {{warnings: Warning[]}} holder
 * @param {string} code
 */
export function warns(holder, code) {
  return holder.warnings.some((warning) => warning.code === code);
}

/**
 * `license`, with the ladder of any renewal that takes over at its end.
 * @param {License} license
 * @param {License[]} all
 * @returns {License}
 */
function withRenewal(license, all) {
  const endOf = (/** @type {License} */ { valid_until: end }) => (end ? Date.parse(end) : Infinity);
  const renewal = all.find((other) =>
    other.product === license.product && (other.mode || other.state === "pending") &&
    Date.parse(other.valid_from) <= endOf(license) + 1000 && endOf(other) > endOf(license));
  if (!renewal || !license.steps.some((step) => step.cause === "expiry")) {
    return license;
  }
  const { steps, degrades_at, locks_at, valid_until } = withRenewal(renewal, all);
  return { ...license, steps, degrades_at, locks_at, valid_until };
}

/**
 * The license that makes the site's standing what it is, and will worsen it first.
 * @param {Status} status
 * @returns {License | undefined}
 */
export function decisiveLicense(status) {
  return status.licenses
    .filter((license) => license.depended_on && license.state === status.state)
    .map((license) => withRenewal(license, status.licenses))
    .sort((left, right) => Date.parse(left.degrades_at) - Date.parse(right.degrades_at))[0];
}

/**
 * The choices of a filter by product.
 * @param {Status} status
 * @returns {[string, string][]}
 */
export function productChoices(status) {
  return [["", "All products"], ...status.pools.map(({ product }) =>
    /** @type {[string, string]} */ ([product, product]))];
}
