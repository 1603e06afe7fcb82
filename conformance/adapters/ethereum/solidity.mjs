// Compiles Solidity with the pinned solc. A warning is an error.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';

/** @typedef {{abi: any[], bytecode: string, selectors: Record<string, string>}} Compiled */

const SETTINGS = {
  // Old enough for private chains that have not taken the later forks.
  evmVersion: 'london',
  optimizer: { enabled: true, runs: 200 },
  // Otherwise an edit to a comment would change the bytecode.
  metadata: { appendCBOR: false },
  outputSelection: { '*': { '*': ['abi', 'evm.bytecode.object', 'evm.methodIdentifiers'] } },
};

/**
 * The text of files, by their names without folders, which is how they import one another.
 * @param {(string | URL)[]} paths
 * @returns {Record<string, string>}
 */
export function readSources(paths) {
  return Object.fromEntries(paths.map((path) => [basename(`${path}`), readFileSync(path, 'utf8')]));
}

/**
 * @param {Record<string, string>} texts By file name.
 * @returns {Promise<Record<string, Compiled>>} By contract name.
 */
export async function compile(texts) {
  const { default: solc } = await import('solc');
  const sources = Object.fromEntries(
    Object.entries(texts).map(([name, content]) => [name, { content }]),
  );
  const input = { language: 'Solidity', sources, settings: SETTINGS };
  const { errors = [], contracts = {} } = JSON.parse(solc.compile(JSON.stringify(input)));
  if (errors.length > 0) {
    throw new Error(errors.map((/** @type {any} */ error) => error.formattedMessage).join(''));
  }
  return Object.fromEntries(
    Object.values(contracts)
      .flatMap((file) => Object.entries(file))
      .map(([name, { abi, evm }]) => [
        name,
        { abi, bytecode: evm.bytecode.object, selectors: evm.methodIdentifiers },
      ]),
  );
}

/**
 * Like compile, but remembers its output among the installed packages: loading solc takes seconds.
 * @param {Record<string, string>} texts
 * @returns {Promise<Record<string, Compiled>>}
 */
export async function compileCached(texts) {
  const folder = new URL('node_modules/.cache/solidity/', import.meta.url);
  const key = createHash('sha256').update(JSON.stringify([SETTINGS, texts])).digest('hex');
  const file = new URL(key, folder);
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    const compiled = await compile(texts);
    const draft = new URL(`${key}.${process.pid}`, folder);
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, JSON.stringify(compiled));
    renameSync(draft, file);
    return compiled;
  }
}
