import { session } from "../common/api.js";
import { h, redraw, show } from "../common/dom.js";
import { card } from "../common/widgets.js";
import { chartsCard } from "./charts.js";
import { clusterCard } from "./cluster.js";
import { connectCard } from "./connect.js";
import { licenseCards } from "./licenses.js";
import { otherWarnings, standingBanner } from "./standing.js";
import { loadStatus } from "./status.js";
import { syncFacts } from "./sync.js";
import { graceTimeline } from "./timeline.js";
import { pairPage } from "./wizard.js";

/** @param {import("../common/app.js").View} view */
export async function overviewPage(view) {
  const first = await loadStatus();
  if (first.state === "unpaired" && session.signed_in) {
    return pairPage(view);
  }
  const top = h("div", { class: "stack" });
  const cards = h("div", { class: "columns" });
  const timeline = h("div", { class: "stack" });
  const nodes = h("div", { class: "stack" });
  const connect = h("div", { class: "stack" });
  const charts = first.state === "standby" ? h("div") : await chartsCard(view, "day");

  /** @param {import("./status.js").Status} status */
  function draw(status) {
    const syncLink = session.signed_in &&
      h("a", { class: "button small", href: "#/sync", "data-key": "sync" }, "Manage");
    redraw(top, standingBanner(status), otherWarnings(status));
    redraw(cards, licenseCards(status),
      card({ title: "Sync", about: `With ${status.vendor}`, actions: syncLink },
        syncFacts(status)));
    redraw(timeline, graceTimeline(status));
    redraw(nodes, clusterCard(status));
    redraw(connect, connectCard(status));
    connect.hidden = !status.paired;
    cards.hidden = charts.hidden = !status.paired || status.state === "standby";
    nodes.hidden = !status.cluster;
    timeline.hidden = timeline.textContent === "";
  }

  draw(first);
  show(view.root, h("h1", { class: "visually-hidden" }, "Overview"),
    top, cards, nodes, timeline, charts, connect);
  view.every(2, () => loadStatus().then(draw));
}
