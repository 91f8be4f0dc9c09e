// V8 reserves far more address space than it uses, and dies when `ulimit -v` forbids that, before falsa can explain.

// @ts-check

import fs from "node:fs";

const GIB = 2 ** 30;
/** V8 needs 32 GiB in one piece. Up to 48 GiB, whether it finds them is a matter of luck. */
const LEAST_TO_START = 33 * GIB;

/** @returns {number} In bytes. Only Linux tells. */
function readLimit() {
  try {
    const [, bytes] = /^Max address space +(\d+)/m.exec(fs.readFileSync("/proc/self/limits", "utf8")) ?? [];
    return Number(bytes ?? Infinity);
  } catch {
    return Infinity;
  }
}

/**
 * @param {number} limit
 * @returns {string}
 */
function describeShortage(limit) {
  return `ulimit -v allows ${(limit / GIB).toFixed(1)} GiB of address space, and Deno reserves up to 50 GiB plus ` +
    "5 GiB a thread, though it uses little: raise the limit, or limit real memory instead";
}

/** Throws if Deno cannot start. */
export function checkAddressSpace() {
  const limit = readLimit();
  if (limit < LEAST_TO_START) throw new Error(describeShortage(limit));
}

/**
 * @param {NodeJS.Signals} signal The signal that ended Deno.
 * @returns {string | undefined} The likely cause, if that is the limit.
 */
export function explainCrash(signal) {
  const limit = readLimit();
  const isFatalError = signal === "SIGTRAP" || signal === "SIGABRT";
  return isFatalError && limit < Infinity ? describeShortage(limit) : undefined;
}
