// The request loop of the bundled JavaScript adapters (docs/adapters.md).
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setImmediate } from 'node:timers/promises';

/** The library does not claim to do what was asked. */
export class Unsupported extends Error {}

/** The adapter itself broke. Whatever else an operation throws counts as the library's refusal. */
export class AdapterError extends Error {}

/** A reply's `ok` from an operation that timed itself, to leave out its preparations. */
export class Timed {
  /**
   * @param {unknown} ok
   * @param {number} nanoseconds
   */
  constructor(ok, nanoseconds) {
    this.ok = ok;
    this.nanoseconds = nanoseconds;
  }
}

/** @typedef {(args: any) => unknown} Operation Returns the reply's `ok`, or a promise of it. */

/**
 * The version of a package that is installed for the running adapter.
 * @param {string} name
 * @returns {string}
 */
export function installedVersion(name) {
  return JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version;
}

/**
 * @param {unknown} error
 * @returns {object}
 */
function refusal(error) {
  const reason = (error instanceof Error ? error.message : String(error)).toWellFormed();
  if (error instanceof Unsupported) return { unsupported: reason };
  if (error instanceof AdapterError) return { error: reason };
  return { rejected: reason };
}

/**
 * @param {Operation | undefined} operation
 * @param {{args: unknown, repeat?: number}} request
 * @returns {Promise<object>}
 */
async function perform(operation, { args, repeat }) {
  if (!operation) return { unsupported: 'no such operation' };
  try {
    const start = process.hrtime.bigint();
    let ok = await operation(args);
    if (ok instanceof Timed) {
      let elapsed = ok.nanoseconds;
      for (let run = 1; run < (repeat ?? 1); run++) {
        elapsed += /** @type {Timed} */ (await operation(args)).nanoseconds;
      }
      return { ok: ok.ok, elapsed_ns: elapsed };
    }
    if (!repeat) return { ok };
    for (let run = 1; run < repeat; run++) ok = await operation(args);
    return { ok, elapsed_ns: Number(process.hrtime.bigint() - start) };
  } catch (error) {
    return refusal(error);
  }
}

/**
 * A lone surrogate has no UTF-8 form. As U+FFFD it is judged a wrong answer, not a broken reply.
 * @param {string} _key
 * @param {unknown} value
 * @returns {unknown}
 */
function wellFormed(_key, value) {
  return typeof value === 'string' ? value.toWellFormed() : value;
}

/**
 * Answers requests until the end of input.
 * @param {{name: string, version?: string, operations: Record<string, Operation>}} adapter
 *   The version is by default that of the package `name`.
 * @returns {Promise<void>}
 */
export async function serve({ name, version = installedVersion(name), operations }) {
  console.log = console.info = console.debug = console.error;
  const hello = () => ({ protocol: 1, name, version, ops: Object.keys(operations) });
  const known = new Map([['hello', hello], ...Object.entries(operations)]);
  for await (const line of createInterface({ input: process.stdin })) {
    const request = JSON.parse(line);
    const reply = { id: request.id, ...(await perform(known.get(request.op), request)) };
    // A stray rejected promise ends Node.js. It must do so now, or the next request is blamed.
    await setImmediate();
    process.stdout.write(`${JSON.stringify(reply, wellFormed)}\n`);
  }
}
