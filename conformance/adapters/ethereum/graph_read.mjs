// Lets contracts read graphs: one function, as a precompile and as the paper's opcode.
import { EVMError, getOpcodesForHF } from '@ethereumjs/evm';
import {
  bigIntToBytes,
  bytesToBigInt,
  bytesToUnprefixedHex,
  concatBytes,
  createAddressFromBigInt,
  hexToBytes,
  setLengthLeft,
} from '@ethereumjs/util';
import { keccak256 } from 'ethers/crypto';

/** @import {Common, StateManagerInterface} from '@ethereumjs/common' */
/** @import {EVMOpts, ExecResult, PrecompileFunc} from '@ethereumjs/evm' */
/** @import {Address} from '@ethereumjs/util' */
/** @import {Store} from './store.mjs' */

/**
 * @typedef {object} Host
 * @property {StateManagerInterface} state
 * @property {Address} eventStorage
 * @property {bigint} finalityDepth
 * @property {Store} store
 * @property {() => bigint} blockNumber Of the block that is being executed.
 * @property {() => void} stall Marks the transaction as having no result on this node.
 */

const PRECOMPILE = 0x0a00n;
const LOADGRAPHCALL = 0x21;
const STATICCALL = 0xfa;
const BASE_GAS = 2600n;
const WORD_GAS = 8n;

const Refusal = { notAVersionName: 1, notFinal: 2, void: 3 };

/** Solidity cannot emit the opcode, so one contract passes its input to it, as the paper suggests. */
export const PROXY = {
  address: createAddressFromBigInt(0x0a01n),
  code: hexToBytes(
    `0x${[
      '365f5f37', // calldatacopy(0, 0, calldatasize())
      '5f5f365f5f5a21', // ok := loadgraphcall(gas(), 0, 0, calldatasize(), 0, 0)
      '3d5f5f3e', // returndatacopy(0, 0, returndatasize())
      '601557', // if ok, jump to the last line
      '3d5ffd', // revert(0, returndatasize())
      '5b3d5ff3', // return(0, returndatasize())
    ].join('')}`,
  ),
};

// Where solc puts the variables of GraphEventStorage.sol, and the fields of an event.
const EVENTS_SLOT = 0n;
const ORDINALS_SLOT = 1n;
const EVENT_SLOTS = 5n;
const DIGEST_FIELD = 1n;
const TIME_AND_BLOCK_FIELD = 2n;

/** @param {bigint} value */
const word = (value) => setLengthLeft(bigIntToBytes(value), 32);
/** @param {bigint[]} values */
const slotOf = (...values) => BigInt(keccak256(concatBytes(...values.map(word))));
const FIRST_EVENT_SLOT = slotOf(EVENTS_SLOT);

/**
 * @param {Uint8Array} input
 * @returns {{ihash: string, time: bigint} | undefined}
 */
export function parseVersionName(input) {
  const text = Buffer.from(input).toString('latin1');
  const [, ihash, time] = /^did:ihash:([0-9a-f]{64}):([1-9][0-9]{0,18})$/.exec(text) ?? [];
  return ihash && BigInt(time) < 2n ** 63n ? { ihash, time: BigInt(time) } : undefined;
}

/**
 * GraphEventStorage's `lookup` and `graphEvents` in the current state. Reading the slots, unlike a
 * call, leaves no mark on the transaction's access list.
 * @param {Host} host
 * @param {{ihash: string, time: bigint}} version
 */
export async function lookup({ state, eventStorage }, version) {
  /** @param {bigint} slot */
  const load = async (slot) => bytesToBigInt(await state.getStorage(eventStorage, word(slot)));
  const ordinal = await load(
    slotOf(version.time, slotOf(BigInt(`0x${version.ihash}`), ORDINALS_SLOT)),
  );
  if (ordinal === 0n) return undefined;
  const event = FIRST_EVENT_SLOT + (ordinal - 1n) * EVENT_SLOTS;
  return {
    ...version,
    index: Number(ordinal - 1n),
    digest: bytesToUnprefixedHex(word(await load(event + DIGEST_FIELD))),
    block: BigInt.asUintN(64, (await load(event + TIME_AND_BLOCK_FIELD)) >> 64n),
  };
}

/**
 * The chain's state alone decides the answer. The store can only supply it, or fail to.
 * @param {Host} host
 * @param {Uint8Array} input
 * @returns {Promise<Uint8Array | number | undefined>} A document, a Refusal, or nothing to stall.
 */
async function readGraph(host, input) {
  const version = parseVersionName(input);
  if (!version) return Refusal.notAVersionName;
  const event = await lookup(host, version);
  if (!event || event.block + host.finalityDepth >= host.blockNumber()) return Refusal.notFinal;
  const document = host.store.document(event.digest);
  const verdict = host.store.verdict(event);
  if (!document || !verdict) return undefined;
  return verdict === 'applied' ? document : Refusal.void;
}

/**
 * @param {Host} host
 * @returns {PrecompileFunc}
 */
function precompile(host) {
  return async ({ data, gasLimit }) => {
    /** @type {ExecResult} */
    const outOfGas = {
      executionGasUsed: gasLimit,
      returnValue: new Uint8Array(),
      exceptionError: new EVMError(EVMError.errorMessages.OUT_OF_GAS),
    };
    if (gasLimit < BASE_GAS) return outOfGas;
    const answer = await readGraph(host, data);
    if (answer === undefined) {
      // The host undoes the whole transaction, so no contract can act on this failure.
      host.stall();
      return outOfGas;
    }
    if (typeof answer === 'number') {
      const exceptionError = new EVMError(EVMError.errorMessages.REVERT);
      return { executionGasUsed: BASE_GAS, returnValue: Uint8Array.of(answer), exceptionError };
    }
    const gas = BASE_GAS + WORD_GAS * BigInt(Math.ceil(answer.length / 32));
    return gas <= gasLimit ? { executionGasUsed: gas, returnValue: answer } : outOfGas;
  };
}

/**
 * The options that add both to an EVM. The opcode takes STATICCALL's six inputs and ignores the
 * address among them.
 * @param {Common} common
 * @param {Host} host
 * @returns {EVMOpts}
 */
export function graphReading(common, host) {
  const { opcodeInfo, opHandler, gasHandler } = getOpcodesForHF(common).opcodeMap[STATICCALL];
  return {
    customPrecompiles: [{ address: createAddressFromBigInt(PRECOMPILE), function: precompile(host) }],
    customOpcodes: [
      {
        opcode: LOADGRAPHCALL,
        opcodeName: 'LOADGRAPHCALL',
        baseFee: opcodeInfo.fee,
        gasFunction: async (frame, gas, rules) => {
          const [gasOffered] = frame.stack.popN(2);
          frame.stack.push(PRECOMPILE);
          frame.stack.push(gasOffered);
          return gasHandler(frame, gas, rules);
        },
        logicFunction: opHandler,
      },
    ],
  };
}
