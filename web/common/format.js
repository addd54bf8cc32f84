// Numbers, times and durations in words. Times are always in UTC, and say so.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/** @param {number} value */
export function number(value) {
  return value.toLocaleString("en-US", { maximumFractionDigits: 1 });
}

/**
 * "1 seat", "2 seats".
 * @param {number} count
 * @param {string} noun
 */
export function countOf(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * "31 Jan".
 * @param {string | number} time RFC 3339, or milliseconds
 */
export function day(time) {
  const parsed = new Date(time);
  return `${parsed.getUTCDate()} ${MONTHS[parsed.getUTCMonth()]}`;
}

/**
 * "31 Jan 2030".
 * @param {string | number} time
 */
export function date(time) {
  return `${day(time)} ${new Date(time).getUTCFullYear()}`;
}

/**
 * "23:59", or "23:59:59".
 * @param {string | number} time
 */
export function clock(time, withSeconds = false) {
  return new Date(time).toISOString().split("T")[1].slice(0, withSeconds ? 8 : 5);
}

/**
 * "31 Jan 2030, 23:59 UTC".
 * @param {string | number} time
 */
export function dateTime(time, withSeconds = false) {
  return `${date(time)}, ${clock(time, withSeconds)}\u00a0UTC`;
}

/**
 * In the largest unit that fits twice: "90 seconds", "3 days".
 * @param {number} seconds
 */
export function duration(seconds) {
  /** @type {[number, string][]} */
  const units = [[365 * 86400, "year"], [86400, "day"], [3600, "hour"], [60, "minute"]];
  const [length, name] = units.find((unit) => seconds >= 2 * unit[0]) || [1, "second"];
  return countOf(Math.round(seconds / length), name);
}

/**
 * "in 3 days", "5 minutes ago".
 * @param {string} time
 * @param {string} now the server's, since the browser's clock may be wrong
 */
export function relative(time, now) {
  const seconds = (Date.parse(time) - Date.parse(now)) / 1000;
  if (Math.abs(seconds) < 120) {
    return seconds > 0 ? "in a moment" : "just now";
  }
  return seconds > 0 ? `in ${duration(seconds)}` : `${duration(-seconds)} ago`;
}

/**
 * A name from the API as a label: "read_only" is "Read only".
 * @param {string} name
 */
export function label(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replace(/_/g, " ");
}

/**
 * A message from the server, with its times and arrows as the page writes them.
 * @param {string} message
 */
export function phrase(message) {
  return message.replace(/ -> /g, " → ").replace(/\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g, (time) =>
    Number.isNaN(Date.parse(time)) ? time : dateTime(time));
}

/**
 * The same as a sentence.
 * @param {string} message
 */
export function sentence(message) {
  const text = phrase(message);
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
}
