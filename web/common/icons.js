import { svg } from "./dom.js";

const CIRCLE = "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z";
const PATHS = {
  good: `${CIRCLE}M8 12.5l2.8 2.8L16 9.5`,
  info: `${CIRCLE}M12 11v5M12 8v.01`,
  warn: "M12 4 2.5 20h19zM12 10v4.5M12 17.2v.01",
  bad: `${CIRCLE}M9 9l6 6M15 9l-6 6`,
  lock: "M5 11h14v10H5zM8 11V7.5a4 4 0 0 1 8 0V11M12 15v2",
  upload: "M12 16V4M7 9l5-5 5 5M4 16v4h16v-4",
  download: "M12 4v12M7 11l5 5 5-5M4 16v4h16v-4",
};

/**
 * A decoration in the color of the text.
 * @param {keyof PATHS} name
 */
export function icon(name) {
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: PATHS[name] }));
}
