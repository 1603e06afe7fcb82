// Reads an Ontonode's store (docs/ontospace.md), also while the node runs.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FORMAT = 'format 1\n';

/**
 * @template T
 * @param {() => T} read
 * @returns {T | undefined} Nothing if the disk fails, which is no fact about the chain.
 */
function unlessMissing(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export class Store {
  #folder;

  /** @param {string} folder */
  constructor(folder) {
    const identity = unlessMissing(() => readFileSync(join(folder, 'ontonode'), 'utf8'));
    if (!identity?.startsWith(FORMAT)) {
      throw new Error(`${folder} is not an Ontonode's store, or a newer Assay wrote it`);
    }
    this.#folder = folder;
  }

  /**
   * @param {string} digest In hex.
   * @returns {Buffer | undefined} Only bytes that have that SHA-256.
   */
  document(digest) {
    const bytes = unlessMissing(() => readFileSync(join(this.#folder, 'documents', digest)));
    return bytes && createHash('sha256').update(bytes).digest('hex') === digest ? bytes : undefined;
  }

  /**
   * What the node found when it applied an event: "applied", or why the event is void.
   * @param {{index: number, ihash: string, digest: string, time: bigint}} event
   * @returns {string | undefined} Nothing if it has not got that far, or has another event there.
   */
  verdict({ index, ihash, digest, time }) {
    const folder = join(this.#folder, 'events');
    const batch = unlessMissing(() => readdirSync(folder))
      ?.filter((name) => /^\d{20}$/.test(name) && Number(name) <= index)
      .sort()
      .at(-1);
    const text = batch && unlessMissing(() => readFileSync(join(folder, batch), 'utf8'));
    const line = text?.split('\n')[index - Number(batch)] ?? '';
    const [, verdict, , , ...version] = line.split(' ');
    return version.slice(0, 3).join() === [ihash, digest, time].join() ? verdict : undefined;
  }
}
