/** @typedef {{product: string, in_use: number, seats: number, state: string}} License */

/** Shows the standing, and the seats in use of each license. */
async function refresh() {
  /** @type {{state: string, licenses: License[]}} */
  const status = await (await fetch("/api/status")).json();
  const items = status.licenses.map((license) => {
    const item = document.createElement("li");
    item.textContent = `${license.product}: ${license.in_use} of ${license.seats} (${license.state})`;
    return item;
  });
  document.getElementById("state")?.replaceChildren(status.state);
  document.getElementById("licenses")?.replaceChildren(...items);
}

refresh();
setInterval(refresh, 2000);
