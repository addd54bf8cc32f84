import { get, session } from "../common/api.js";
import { h, show } from "../common/dom.js";
import { downloadButton } from "../common/files.js";
import { number } from "../common/format.js";
import { table } from "../common/table.js";
import { card, pageHeader } from "../common/widgets.js";
import { chartsCard } from "./charts.js";

/** @typedef {Record<string, any>} Row */

/** @type {Record<string, string>} */
const SINCE = { day: "1d", month: "30d", year: "365d" };
const USERS_SHOWN = 25;

const FIGURES = [
  ["peak", "Peak"], ["p95", "95th percentile"], ["seat_hours", "Seat-hours"],
  ["checkouts", "Checkouts"], ["denials", "Denials"],
].map(([name, title]) =>
  ({ title, kind: "number", cell: (/** @type {Row} */ row) => number(row[name]) }));

/**
 * @param {"product" | "user"} by
 * @param {string} since
 */
async function reportCard(by, since) {
  /** @type {{rows: Row[]}} */
  const { rows } = await get("/api/admin/report", { by, since });
  const shown = by === "product" ? rows
    : rows.sort((left, right) => right.seat_hours - left.seat_hours).slice(0, USERS_SHOWN);
  /** @type {import("../common/table.js").Column<Row>[]} */
  const names = by === "product"
    ? [{ title: "Product", cell: (row) => h("strong", {}, row.product) },
      { title: "Seats", kind: "number", cell: (row) => number(row.seats) }]
    : [{ title: "User", cell: (row) => h("strong", {}, row.user || "No name given") },
      { title: "Product", cell: (row) => row.product }];
  return card({
    title: `By ${by}`,
    about: shown.length < rows.length
      ? `The ${shown.length} heaviest of ${number(rows.length)}. The export has them all.`
      : by === "user" && "Names never leave this server.",
    actions: downloadButton("Export CSV", `leasehold-report-by-${by}.csv`, "/api/admin/report",
      () => ({ by, since, format: "csv" })),
  }, table([...names, ...FIGURES], shown, "No use has been recorded in this time."));
}

/** @param {import("../common/app.js").View} view */
export async function usagePage(view) {
  const reports = h("div", { class: "stack" });
  let latest = "";
  /** @param {string} range */
  async function showReports(range) {
    latest = range;
    const cards = session.signed_in
      ? await Promise.all([reportCard("product", SINCE[range]), reportCard("user", SINCE[range])])
      : [];
    if (latest === range) {
      show(reports, cards);
    }
  }
  show(view.root, pageHeader("Usage", "How many seats were used, and whether they were enough."),
    await chartsCard(view, "month", showReports), reports);
  await showReports("month");
}
