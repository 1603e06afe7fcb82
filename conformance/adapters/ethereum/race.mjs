// A direct read of a graph against a request-and-callback oracle, on one EVM and one store.
import { bytesToHex } from '@ethereumjs/util';
import { Interface } from 'ethers/abi';

import { lookup, parseVersionName } from './graph_read.mjs';
import { OWNER, Sidechain, USER } from './sidechain.mjs';
import { compileCached, readSources } from './solidity.mjs';

/** @import {Log} from '@ethereumjs/evm' */
/** @import {Address} from '@ethereumjs/util' */
/** @import {Description} from './sidechain.mjs' */

/** @typedef {{address: Address, abi: Interface}} Deployed */

/**
 * @param {Deployed} contract
 * @param {Log} log
 * @returns {any[] | undefined} The arguments of the contract's one event, if this is it.
 */
function eventIn({ address, abi }, [emitter, topics, data]) {
  if (bytesToHex(emitter) !== `${address}`) return undefined;
  return abi.parseLog({ topics: topics.map(bytesToHex), data: bytesToHex(data) })?.args;
}

export class Race {
  /**
   * @param {Sidechain} chain
   * @param {Deployed} oracle
   * @param {Deployed} consumer
   */
  constructor(chain, oracle, consumer) {
    this.chain = chain;
    this.oracle = oracle;
    this.consumer = consumer;
  }

  /** @param {Description} description */
  static async create(description) {
    const files = ['Graphs.sol', 'Race.sol'].map((name) => new URL(name, import.meta.url));
    const contracts = await compileCached(readSources(files));
    const chain = await Sidechain.create(description);
    /** @type {(name: string, values: unknown[]) => Promise<Deployed>} */
    const deploy = async (name, values) => {
      const abi = new Interface(contracts[name].abi);
      const code = `0x${contracts[name].bytecode}${abi.encodeDeploy(values).slice(2)}`;
      return { abi, address: await chain.deploy(code) };
    };
    const oracle = await deploy('Oracle', []);
    return new Race(chain, oracle, await deploy('Consumer', [`${oracle.address}`]));
  }

  /**
   * The oracle's service: it sees a request as soon as a block holds it, and reads the same store.
   * @param {any[]} request
   */
  async #deliver([id, name]) {
    const { host } = this.chain;
    const version = parseVersionName(Buffer.from(name));
    const event = version && (await lookup(host, version));
    const document = event && host.store.document(event.digest);
    const data = this.oracle.abi.encodeFunctionData('deliver', [id, document]);
    await this.chain.send(OWNER, this.oracle.address, data);
  }

  /**
   * From the user's signed transaction until the contract has the graph. Blocks follow one another
   * at once, so the time is computation alone.
   * @param {{method: string, version: string}} args `method` is one of Consumer's.
   */
  async run({ method, version }) {
    const data = this.consumer.abi.encodeFunctionData(method, [version]);
    await this.chain.send(USER, this.consumer.address, data);
    const cost = { gas: 0, transactions: 0, blocks: 0, document_hash: '' };
    const start = process.hrtime.bigint();
    for (; !this.chain.isIdle; cost.blocks++) {
      const results = await this.chain.mine();
      cost.transactions += results.length;
      for (const { totalGasSpent, receipt } of results) {
        cost.gas += Number(totalGasSpent);
        for (const log of receipt.logs) {
          const request = eventIn(this.oracle, log);
          if (request) await this.#deliver(request);
          cost.document_hash = eventIn(this.consumer, log)?.[0] ?? cost.document_hash;
        }
      }
    }
    return { ...cost, seconds: Number(process.hrtime.bigint() - start) / 1e9 };
  }
}
