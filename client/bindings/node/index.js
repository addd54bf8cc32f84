// Node finds the names for `import` in this literal, so one copy serves it and `require`.
"use strict";

const { LicenseError } = require("./lib/errors");
const { libraryVersion } = require("./lib/library");
const { Seat } = require("./lib/seat");

module.exports = { LicenseError, Seat, libraryVersion };
