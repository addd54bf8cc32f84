// The nodes of a cluster, and which of them leads.

import { h } from "../common/dom.js";
import { table } from "../common/table.js";
import { badge, card } from "../common/widgets.js";

/** @typedef {import("./status.js").ClusterNode} ClusterNode */

/** @type {Record<string, [string, import("../common/widgets.js").Tone | "plain"]>} */
const ROLES = { leader: ["Leader", "good"], standby: ["Standby", "plain"], down: ["Down", "bad"] };

/** @param {import("./status.js").Status} status */
export function clusterCard({ cluster }) {
  if (!cluster) {
    return null;
  }
  /** @type {import("../common/table.js").Column<ClusterNode>[]} */
  const columns = [
    {
      title: "Node",
      kind: "wide",
      cell: ({ url }) => [h("code", {}, url),
        url === cluster.this_node && h("small", { class: "muted aside" }, "this one")],
    },
    { title: "Role", cell: ({ role }) => badge(...ROLES[role]) },
    { title: "Licensed", cell: ({ licensed }) => (licensed ? "Yes" : "Not yet") },
    { title: "Version", cell: ({ version }) => version },
  ];
  const about = "One node lends seats, and another takes over if it stops.";
  return card({ title: "Cluster", about },
    table(columns, cluster.nodes, "No node has reached etcd yet."));
}
