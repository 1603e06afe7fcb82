// Runs one function of a user's contract as a transaction, on a sidechain that can read graphs.
import { bytesToHex } from '@ethereumjs/util';
import { Interface } from 'ethers/abi';

import { Sidechain, USER } from './sidechain.mjs';
import { compileCached, readSources } from './solidity.mjs';

/** @import {RunTxResult} from '@ethereumjs/vm' */
/** @import {Description} from './sidechain.mjs' */

/**
 * @param {{file: string, source: string, name: string}} args
 * @returns {Promise<{abi: Interface, bytecode: string}>} The one contract that has that function.
 */
async function contractWith({ file, source, name }) {
  const library = readSources([new URL('Graphs.sol', import.meta.url)]);
  const found = Object.values(await compileCached({ ...library, [file]: source }))
    .map(({ abi, bytecode }) => ({ abi: new Interface(abi), bytecode }))
    .filter(({ abi, bytecode }) => bytecode && abi.hasFunction(name));
  if (found.length !== 1) {
    throw new Error(`${found.length} contracts have a function ${name}, where one should`);
  }
  return found[0];
}

/**
 * @param {Interface} abi
 * @param {string} name
 * @param {RunTxResult} result
 */
function outcomeOf(abi, name, { execResult: { exceptionError, returnValue }, totalGasSpent }) {
  const gas = Number(totalGasSpent);
  const output = bytesToHex(returnValue);
  if (!exceptionError) {
    return { outcome: 'returned', gas, values: [...abi.decodeFunctionResult(name, output)].map(String) };
  }
  const named = returnValue.length >= 4 ? abi.parseError(output) : null;
  const unnamed = returnValue.length > 0 ? output : exceptionError.error;
  return { outcome: 'reverted', gas, reason: named ? `${named.name}(${named.args})` : unnamed };
}

/**
 * A word of the command line is the value itself, but for a boolean, an array or a tuple in JSON.
 * @param {Interface} abi
 * @param {string} name
 * @param {string[]} words
 */
function encodeCall(abi, name, words) {
  const inputs = abi.getFunction(name)?.inputs ?? [];
  if (inputs.length !== words.length) {
    throw new Error(`${name} takes (${inputs.map((input) => input.format('full')).join(', ')})`);
  }
  const values = words.map((word, place) =>
    ['bool', 'array', 'tuple'].includes(inputs[place].baseType) ? JSON.parse(word) : word,
  );
  return abi.encodeFunctionData(name, values);
}

/**
 * @param {{sidechain: Description, file: string, source: string, name: string, words: string[]}} args
 */
export async function call(args) {
  const { abi, bytecode } = await contractWith(args);
  const data = encodeCall(abi, args.name, args.words);
  const chain = await Sidechain.create(args.sidechain);
  await chain.send(USER, await chain.deploy(`0x${bytecode}`), data);
  const before = await chain.stateRoot();
  // The block was chosen by the caller, so a stalled transaction is not run in a later one.
  const [result] = await chain.mine();
  const roots = { root_before: before, root_after: await chain.stateRoot() };
  return { ...(result ? outcomeOf(abi, args.name, result) : { outcome: 'stalled' }), ...roots };
}
