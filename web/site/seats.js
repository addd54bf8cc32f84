// Who holds seats, who has borrowed one, and who waits.

import { get, post } from "../common/api.js";
import { h, redraw, show } from "../common/dom.js";
import { dateTime, duration, number } from "../common/format.js";
import { ask, button, field, input, segments, select, toast } from "../common/forms.js";
import { pagedTable } from "../common/table.js";
import { badge, card, pageHeader, stat } from "../common/widgets.js";
import { loadStatus, productChoices } from "./status.js";

/** @typedef {Record<string, any>} Row a lease, or a request in the queue */
/** @typedef {import("../common/table.js").Column<Row>} Column */

const PAGE_SIZE = 50;

/** @type {Column[]} */
const HOLDER = [
  { title: "User", cell: (row) => row.user && h("strong", {}, row.user) },
  {
    title: "Machine",
    cell: (row) => [row.hostname || row.device_id,
      h("small", {}, [row.address, row.os].filter(Boolean).join(" · "))],
  },
  {
    title: "Product",
    cell: (row) => [row.product,
      h("small", {}, [row.feature, row.app_version].filter(Boolean).join(" · "))],
  },
  { title: "Seats", kind: "number", cell: (row) => number(row.count) },
];

/** @param {Row} lease */
function leaseTerm(lease) {
  if (lease.kind === "borrowed") {
    return [badge("Borrowed", "info"), h("small", {}, `until ${dateTime(lease.borrowed_until)}`)];
  }
  return lease.kind === "lingering"
    ? [badge("Lingering"), h("small", {}, `for ${duration(lease.expires_in)}`)]
    : badge("Active", "good");
}

/**
 * @param {Row} lease
 * @param {() => Promise<void>} refresh
 */
async function release(lease, refresh) {
  const holder = [lease.user, lease.hostname || lease.device_id].filter(Boolean).join(" on ");
  const submit = () => post("/api/admin/release", { lease_id: lease.lease_id });
  if (await ask({ title: "Release this seat?", action: "Release seat", danger: true, submit },
    h("p", {}, h("strong", {}, holder), ` holds it for ${lease.product}. The app learns of ` +
      "this at its next heartbeat, and may ask for a seat again."))) {
    toast("The seat was released.");
    await refresh();
  }
}

/**
 * @param {string} list holders, borrowed or queue
 * @param {import("../common/dom.js").Child} filters
 * @param {() => Promise<void>} refresh
 */
function listOf(list, filters, refresh) {
  if (list === "queue") {
    return pagedTable({
      filters,
      whenEmpty: "Nobody is waiting for a seat.",
      columns: [
        { title: "Place", cell: (/** @type {Row} */ row) => number(row.position) },
        ...HOLDER,
        { title: "Waiting since", kind: "nowrap", cell: (row) => dateTime(row.since) },
      ],
      load: (values, from) => get("/api/admin/queue", { ...values, from, limit: PAGE_SIZE })
        .then((page) => ({ ...page, rows: page.queue })),
    });
  }
  const borrowed = list === "borrowed" || null;
  return pagedTable({
    filters,
    whenEmpty: borrowed ? "No seat is borrowed." : "Nobody holds a seat right now.",
    columns: [
      ...HOLDER,
      { title: "Since", kind: "nowrap", cell: (row) => dateTime(row.granted_at) },
      { title: "Lease", cell: leaseTerm },
      {
        title: "Actions",
        kind: "actions",
        // A borrowed seat's token works with no network, so taking it back would oversell.
        cell: (row) => (row.kind === "borrowed"
          ? h("small", {}, "Only its holder can return it")
          : button("Release", () => release(row, refresh),
            { class: "small danger", "data-key": row.lease_id })),
      },
    ],
    load: (values, after) =>
      get("/api/admin/leases", { ...values, after, borrowed, limit: PAGE_SIZE })
        .then((page) => ({ ...page, rows: page.leases })),
  });
}

/** @param {import("./status.js").Status} status */
function totals({ pools }) {
  const sum = (/** @type {"seats" | "in_use" | "borrowed" | "queued"} */ name) =>
    number(pools.reduce((total, pool) => total + pool[name], 0));
  return [stat("Seats in use", sum("in_use")), stat("Seats bought", sum("seats")),
    stat("Borrowed", sum("borrowed")), stat("Waiting", sum("queued"))];
}

/** @param {import("../common/app.js").View} view */
export async function seatsPage(view) {
  const status = await loadStatus();
  const figures = h("div", { class: "stats" }, totals(status));
  const holder = h("div", { class: "stack" });
  const filters = [
    field("Search", input("search", { type: "search", placeholder: "User, machine or address" })),
    field("Product", select("product", productChoices(status))),
  ];
  let list = listOf("holders", filters, refresh);

  /** @returns {Promise<void>} */
  async function refresh() {
    const [fresh] = await Promise.all([loadStatus(), list.refresh()]);
    redraw(figures, totals(fresh));
  }

  const lists = segments("List",
    [["holders", "Holders"], ["borrowed", "Borrowed"], ["queue", "Queue"]], "holders", (name) => {
      list = listOf(name, filters, refresh);
      show(holder, list.element);
    });
  show(holder, list.element);
  show(view.root, pageHeader("Seats", "Who has them, and who is waiting."),
    card({}, figures), card({}, lists, holder));
  view.every(3, refresh);
}
