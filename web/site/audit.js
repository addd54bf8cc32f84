import { get } from "../common/api.js";
import { h, show } from "../common/dom.js";
import { downloadButton } from "../common/files.js";
import { dateTime, duration, label, phrase, sentence } from "../common/format.js";
import { field, input, select } from "../common/forms.js";
import { pagedTable } from "../common/table.js";
import { badge, card, pageHeader } from "../common/widgets.js";
import { loadStatus, productChoices } from "./status.js";

/** @typedef {Record<string, any>} Entry */

/** @type {Record<string, import("../common/widgets.js").Tone | "plain">} */
const EVENTS = {
  granted: "good", borrowed: "good", released: "plain", expired: "plain", lingering: "plain",
  updated: "plain", moved: "plain", denied: "bad", released_by_admin: "warn", withdrawn: "warn",
  trial_started: "good", trial_used: "good", standing: "info", warning: "warn", request: "info",
  reply: "info", revocations: "info", reloaded: "info", signed_in: "info", restored: "info",
};

/** @param {Entry} entry */
function detailOf({ detail, event, held_for: heldFor, lease_id: leaseId }) {
  const isCoded = event === "denied" || event === "warning";
  const text = detail ? sentence(isCoded ? detail.replace(/^\w+: /, "") : detail) : "";
  return [
    event === "standing" ? phrase(detail) : text,
    heldFor > 0 && ` Held for ${duration(heldFor)}.`,
    leaseId && h("small", { class: "mono" }, leaseId),
  ];
}

/** @type {import("../common/table.js").Column<Entry>[]} */
const COLUMNS = [
  { title: "Time", kind: "nowrap", cell: (entry) => dateTime(entry.at, true) },
  { title: "Event", cell: (entry) => badge(label(entry.event), EVENTS[entry.event]) },
  { title: "Product", cell: (entry) => entry.product },
  {
    title: "Who",
    cell: ({ user, hostname, device_id: device, address, actor }) => {
      const [first, ...rest] =
        [user, hostname || device, actor && (device ? `by ${actor}` : actor), address]
          .filter(Boolean);
      return first && [first, h("small", {}, rest.join(" · "))];
    },
  },
  { title: "Detail", kind: "wide", cell: detailOf },
];

/** @param {import("../common/app.js").View} view */
export async function auditPage(view) {
  /** @type {[string, string][]} */
  const events = Object.keys(EVENTS).sort().map((name) => [name, label(name)]);
  let chosen = {};
  const trail = pagedTable({
    columns: COLUMNS,
    whenEmpty: "Nothing has happened yet.",
    filters: [
      field("Search", input("search", { type: "search", placeholder: "User, machine or detail" })),
      field("Event", select("event", [["", "All events"], ...events])),
      field("Product", select("product", productChoices(await loadStatus()))),
      field("From (UTC)", input("since", { type: "date", max: "9999-12-31" })),
      field("To (UTC)", input("until", { type: "date", max: "9999-12-31" })),
    ],
    load: async (values, before) => {
      chosen = values;
      const page = await get("/api/admin/audit", { ...values, before, limit: 50 });
      return { rows: page.entries, next: page.next };
    },
  });
  show(view.root,
    pageHeader("Audit trail", "Every seat, denial, sync and admin action, newest first.",
      downloadButton("Export CSV", "leasehold-audit.csv", "/api/admin/audit",
        () => ({ ...chosen, format: "csv" }))),
    card({}, trail.element));
}
