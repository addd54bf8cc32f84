// A failed leasehold_result, as an exception.
"use strict";

/** @typedef {import("../index").Result} Result */

/** @type {Result[]} */
const RESULTS = ["no_seat", "refused", "unverifiable", "unreachable", "invalid", "cancelled"];

class LicenseError extends Error {
  /**
   * @param {Result} result
   * @param {string} code
   * @param {string} message
   */
  constructor(result, code, message) {
    super(message);
    this.name = "LicenseError";
    this.result = result;
    this.code = code;
  }
}

/** @param {number} number a leasehold_result that is not LEASEHOLD_OK */
function resultOf(number) {
  return RESULTS[number - 1] || "failed";
}

/** @param {string} message */
function misuse(message) {
  return new LicenseError("invalid", "usage", message);
}

module.exports = { LicenseError, misuse, resultOf };
