// Runs the calls that the setting "timeout" bounds in libuv's pool, and leaves half of it free.
"use strict";

const { promisify } = require("node:util");

const { library } = require("./library");

let freeThreads = 2;
/** @type {((value?: unknown) => void)[]} */
const waiting = [];

function passThreadOn() {
  const next = waiting.shift();
  if (next) {
    next();
  } else {
    freeThreads += 1;
  }
}

/**
 * @param {string} name
 * @param {unknown[]} values
 * @returns {Promise<number>}
 */
async function callInPool(name, values) {
  if (freeThreads > 0) {
    freeThreads -= 1;
  } else {
    await new Promise((resolve) => waiting.push(resolve));
  }
  try {
    /** @type {Function} */
    const call = promisify(library().functions[name].async);
    return await call(...values);
  } finally {
    passThreadOn();
  }
}

module.exports = { callInPool };
