// Gives seats back as the process or a worker ends.
"use strict";

const { isMainThread } = require("node:worker_threads");

const { library } = require("./library");

// Every vendor's copy of this package shares one set, so that none takes another's signal listener
// for the app's.
const SHARED = Symbol.for("leasehold.endings.1");

/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * A signal that the app does not handle kills Node with no "exit" event.
 * @param {NodeJS.Signals} signal
 * @param {() => void} releaseAll
 * @returns {() => void} ends the watch
 */
function watchSignal(signal, releaseAll) {
  let isWatched = true;
  const listen = () => {
    if (isWatched && !process.listeners(signal).includes(onSignal)) {
      process.prependListener(signal, onSignal);
    }
  };
  // Other libraries, too, end the process only if they listen alone. They go first, and the signal
  // that they raise again comes here.
  const onRemoval = () => process.listenerCount(signal) === 0 && listen();
  const onSignal = () => {
    process.off(signal, onSignal);
    if (process.listenerCount(signal) === 0) {
      releaseAll();
      if (process.stdin.isRaw) {
        process.stdin.setRawMode(false); // as Node's own handler would have
      }
      // Windows cannot raise SIGHUP.
      process.kill(process.pid, process.platform === "win32" ? "SIGTERM" : signal);
      return;
    }
    process.on("removeListener", onRemoval);
    process.nextTick(() => {
      process.off("removeListener", onRemoval);
      listen();
    });
  };
  listen();
  return () => {
    isWatched = false;
    process.off(signal, onSignal);
  };
}

class Endings {
  constructor() {
    /** @type {Set<() => void>} */
    this.releases = new Set();
    /** @type {(() => void)[]} */
    this.watches = [];
    this.releaseAll = () => this.releases.forEach((release) => release());
  }

  /** @param {() => void} release */
  add(release) {
    if (this.releases.size === 0) {
      process.on("exit", this.releaseAll);
      // Electron turns these signals into app.quit(), and a worker gets none.
      if (isMainThread && !("type" in process)) {
        this.watches = SIGNALS.map((signal) => watchSignal(signal, this.releaseAll));
      }
    }
    this.releases.add(release);
  }

  /** @param {() => void} release */
  delete(release) {
    if (this.releases.delete(release) && this.releases.size === 0) {
      process.off("exit", this.releaseAll);
      this.watches.splice(0).forEach((end) => end());
    }
  }
}

/** @returns {Endings} */
function endings() {
  if (!(SHARED in process)) {
    Object.defineProperty(process, SHARED, { value: new Endings() });
  }
  return Reflect.get(process, SHARED);
}

/** @type {Record<string, Function> | undefined} */
let hooks;

/**
 * worker.terminate() and a page's reload run no JavaScript, and a later event would call into
 * nothing. So Node itself is told to call leasehold_close then.
 * @param {"add" | "remove"} change
 * @param {unknown} seat
 */
function changeCleanupHook(change, seat) {
  const { koffi, addresses } = library();
  if (!hooks) {
    const node = koffi.load(null);
    hooks = {
      add: node.func("int napi_add_env_cleanup_hook(void *, void *, void *)"),
      remove: node.func("int napi_remove_env_cleanup_hook(void *, void *, void *)"),
    };
  }
  hooks[change](koffi.node.env, addresses.close, seat);
}

module.exports = { changeCleanupHook, endings };
