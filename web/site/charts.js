// Each product's use against its seats, and whether they are enough.

import { get } from "../common/api.js";
import { usageChart } from "../common/chart.js";
import { h, redraw } from "../common/dom.js";
import { countOf, number } from "../common/format.js";
import { messageOf, segments, toast } from "../common/forms.js";
import { badge, card, empty } from "../common/widgets.js";

/** @typedef {{at: string, seats: number, peak: number, denials: number}} Point */
/**
 * @typedef {{from: string, to: string, step: number,
 *     products: {product: string, points: Point[]}[]}} History
 */

/** @param {Point[]} points */
function summary(points) {
  const peak = Math.max(...points.map((point) => point.peak));
  const denials = points.reduce((sum, point) => sum + point.denials, 0);
  // Rules deny seats too, and more seats would not help with those.
  const full = points.filter((point) => point.seats > 0 && point.peak >= point.seats);
  const wasShort = full.some((point) => point.denials > 0 || point.peak > point.seats);
  const verdict = wasShort
    ? badge("More seats would help", "warn")
    : (full.length > 0 ? badge("Just enough seats", "info") : badge("Enough seats", "good"));
  return [
    h("span", { class: "muted" }, `Peak ${number(peak)} · ${countOf(denials, "denial")}`),
    peak > 0 && verdict,
  ];
}

/** @param {History} history */
function chartsOf({ from, to, step, products }) {
  return products.map(({ product, points }) => h("div", { class: "product-chart" },
    h("div", { class: "row" }, h("h3", {}, product), summary(points)),
    usageChart({
      title: `Use of ${product}`, from, to, step,
      names: { value: "Peak use", limit: "Seats", events: "Denials" },
      points: points.map(({ at, peak, seats, denials }) =>
        ({ at, value: peak, limit: seats, events: denials })),
    })));
}

/**
 * A card that keeps itself up to date.
 * @param {import("../common/app.js").View} view
 * @param {string} range day, month or year
 * @param {(range: string) => unknown} [onRange]
 */
export async function chartsCard(view, range, onRange) {
  const charts = h("div", { class: "stack" });
  let drawn = "";
  async function update() {
    const asked = range;
    /** @type {History} */
    const history = await get("/api/history", { range });
    // Drawing the same again would lose the point that is being read.
    if (asked === range && drawn !== JSON.stringify(history)) {
      drawn = JSON.stringify(history);
      redraw(charts, history.products.length > 0
        ? chartsOf(history) : empty("No use has been recorded in this time."));
    }
  }
  const ranges = segments("Time", [["day", "Day"], ["month", "Month"], ["year", "Year"]], range,
    (chosen) => {
      range = chosen;
      Promise.all([update(), onRange && onRange(range)])
        .catch((error) => toast(messageOf(error), "bad"));
    });
  await update();
  view.every(5, update);
  return card({ title: "Use against the limit", about: "Times are in UTC.", actions: ranges },
    charts);
}
