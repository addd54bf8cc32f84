// How apps find this server: the DNS record to add, or the variable to set.

import { h } from "../common/dom.js";
import { card, codeBlock } from "../common/widgets.js";

/**
 * An SRV record can point only to a full host name.
 * @param {URL} url
 */
function hasFullName({ hostname }) {
  return /\.[^.]*[a-z][^.]*\.?$/.test(hostname) && !hostname.endsWith(".localhost");
}

/**
 * With no port, the page came through a proxy, which apps need not.
 * @param {URL} url
 * @param {string} placeholder
 */
function record(url, placeholder) {
  const host = hasFullName(url) ? url.hostname.replace(/\.$/, "") : placeholder;
  const domain = host.slice(host.indexOf(".") + 1);
  return `_leasehold._tcp.${domain}. IN SRV 0 0 ${url.port || 7468} ${host}.`;
}

/** @param {import("./status.js").Status} status */
export function connectCard({ cluster }) {
  const addresses = cluster?.nodes.length ? cluster.nodes.map(({ url }) => url) : [location.href];
  const urls = addresses.map((address) => new URL(address));
  const records = urls.map((url, index) =>
    record(url, `licenses${urls.length > 1 ? index + 1 : ""}.example.com`));
  const several = urls.length > 1;
  return card({ title: "Connecting apps" },
    h("p", {}, `With ${several ? "these records" : "this record"} in a DNS domain that the ` +
      "workstations search, they need no set-up.",
    !urls.every(hasFullName) && " Put in your own domain and the server’s full name."),
    records.map(codeBlock),
    h("p", {}, "Or name the server on each workstation. An API key is sent only to a server " +
      "that is named."),
    codeBlock(`LEASEHOLD_SERVER=${urls.map(({ origin }) => origin).join(",")}`));
}
