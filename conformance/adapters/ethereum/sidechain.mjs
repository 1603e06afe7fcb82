// A sidechain's block producer, in memory, on an EVM that can read graphs from a node's store.
import { createBlock } from '@ethereumjs/block';
import { createCustomCommon, Hardfork, Mainnet } from '@ethereumjs/common';
import { paramsEVM } from '@ethereumjs/evm';
import { Caches, MerkleStateManager } from '@ethereumjs/statemanager';
import { createFeeMarket1559Tx } from '@ethereumjs/tx';
import {
  Account,
  bytesToHex,
  createAddressFromPrivateKey,
  createAddressFromString,
  createContractAddress,
  hexToBytes,
} from '@ethereumjs/util';
import { createVM, runTx } from '@ethereumjs/vm';
import { AbiCoder, Interface } from 'ethers/abi';

import { graphReading, PROXY } from './graph_read.mjs';
import { Store } from './store.mjs';

/** @import {TypedTransaction} from '@ethereumjs/tx' */
/** @import {Address} from '@ethereumjs/util' */
/** @import {RunTxResult, VM} from '@ethereumjs/vm' */
/** @import {Host} from './graph_read.mjs' */

/**
 * A sidechain as conformance/evm.cpp describes it. Bytes are in hex, with "0x".
 * @typedef {object} Description
 * @property {string} store
 * @property {string} finality_depth
 * @property {string} block The number of the next block.
 * @property {string} registry_code
 * @property {string} event_storage_code
 * @property {{name: string, ihash: string, digest: string, time: string, block: string,
 *   source: string}[]} events
 */

/** @typedef {{key: Uint8Array, address: Address}} Signer */

const GAS_LIMIT = 30_000_000n;
// A transaction that stalls in this many blocks running is discarded.
const STALLS_MAX = 3;
const SETUP = new Interface([
  'function registerNode(address, string)',
  'function addGraph(string, bytes32, bytes32, uint64)',
]);

/** @param {string} text */
const bytesOf = (text) => hexToBytes(/** @type {`0x${string}`} */ (text));

/**
 * The same keys in every run, so that two runs can be compared. They guard nothing.
 * @param {number} seed
 * @returns {Signer}
 */
function signer(seed) {
  const key = new Uint8Array(32).fill(seed);
  return { key, address: createAddressFromPrivateKey(key) };
}

export const OWNER = signer(1);
export const USER = signer(2);

export class Sidechain {
  #common = createCustomCommon({ chainId: 1337 }, Mainnet, {
    hardfork: Hardfork.Prague,
    params: paramsEVM,
  });
  #state = new MerkleStateManager({ common: this.#common, caches: new Caches() });
  /** @type {{transaction: TypedTransaction, stalls: number}[]} */
  #pending = [];
  #hasStalled = false;
  #vm = /** @type {VM} */ (/** @type {unknown} */ (undefined));

  /** @param {Description} description */
  constructor({ store, finality_depth, block }) {
    this.nextBlock = BigInt(block);
    /** @type {Host} */
    this.host = {
      state: this.#state,
      eventStorage: createContractAddress(OWNER.address, 1n),
      finalityDepth: BigInt(finality_depth),
      store: new Store(store),
      blockNumber: () => this.nextBlock,
      stall: () => {
        this.#hasStalled = true;
      },
    };
  }

  /**
   * Deploys the real contracts and replays the events into them, each at its own block.
   * @param {Description} description
   */
  static async create(description) {
    const chain = new Sidechain(description);
    const common = chain.#common;
    const evmOpts = graphReading(common, chain.host);
    chain.#vm = await createVM({ common, stateManager: chain.#state, evmOpts });
    await chain.#state.putCode(PROXY.address, PROXY.code);
    for (const { address } of [OWNER, USER]) {
      await chain.#state.putAccount(address, new Account(0n, 2n ** 96n));
    }
    const registry = await chain.deploy(description.registry_code);
    const argument = AbiCoder.defaultAbiCoder().encode(['address'], [`${registry}`]);
    await chain.deploy(description.event_storage_code + argument.slice(2));
    for (const source of new Set(description.events.map((event) => event.source))) {
      await chain.#setUp(registry, SETUP.encodeFunctionData('registerNode', [source, 'node']));
    }
    for (const { name, ihash, digest, time, block, source } of description.events) {
      // A name need not be UTF-8, and `bytes` are encoded as a `string` is.
      const values = AbiCoder.defaultAbiCoder().encode(
        ['bytes', 'bytes32', 'bytes32', 'uint64'],
        [name, ihash, digest, time],
      );
      const data = SETUP.getFunction('addGraph')?.selector + values.slice(2);
      const then = chain.#block(BigInt(block), BigInt(time) / 1000n);
      await chain.#setUp(chain.host.eventStorage, data, createAddressFromString(source), then);
    }
    return chain;
  }

  /**
   * @param {bigint} number
   * @param {bigint} timestamp
   */
  #block(number, timestamp = 0n) {
    const header = { number, timestamp, gasLimit: GAS_LIMIT, baseFeePerGas: 1n };
    return createBlock({ header }, { common: this.#common });
  }

  /**
   * Changes the state without a transaction.
   * @param {Address | undefined} to
   * @param {string} data
   */
  async #setUp(to, data, caller = OWNER.address, block = this.#block(this.nextBlock)) {
    const call = { to, caller, block, data: bytesOf(data), gasLimit: GAS_LIMIT };
    this.#hasStalled = false;
    const result = await this.#vm.evm.runCall(call);
    const failure = this.#hasStalled ? 'the node lacks a graph' : result.execResult.exceptionError;
    if (failure) throw new Error(`setting up a contract failed: ${JSON.stringify(failure)}`);
    return result;
  }

  /** @param {string} code */
  async deploy(code) {
    return /** @type {Address} */ ((await this.#setUp(undefined, code)).createdAddress);
  }

  async stateRoot() {
    return bytesToHex(await this.#state.getStateRoot());
  }

  /**
   * @param {Signer} from
   * @param {Address} to
   * @param {string} data
   */
  async send(from, to, data, gasLimit = GAS_LIMIT) {
    const nonce = (await this.#state.getAccount(from.address))?.nonce;
    const fields = { to, nonce, gasLimit, data: bytesOf(data), maxFeePerGas: 1n };
    const transaction = createFeeMarket1559Tx(fields, { common: this.#common }).sign(from.key);
    this.#pending.push({ transaction, stalls: 0 });
  }

  get isIdle() {
    return this.#pending.length === 0;
  }

  /**
   * Makes a block of the pending transactions, leaving out those that stall.
   * @returns {Promise<RunTxResult[]>}
   */
  async mine() {
    const block = this.#block(this.nextBlock);
    const results = [];
    for (const { transaction, stalls } of this.#pending.splice(0)) {
      this.#hasStalled = false;
      await this.#state.checkpoint();
      const result = await runTx(this.#vm, { tx: transaction, block });
      if (this.#hasStalled) {
        await this.#state.revert();
        if (stalls + 1 < STALLS_MAX) this.#pending.push({ transaction, stalls: stalls + 1 });
      } else {
        await this.#state.commit();
        results.push(result);
      }
    }
    this.nextBlock++;
    return results;
  }
}
