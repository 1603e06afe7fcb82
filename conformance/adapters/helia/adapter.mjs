// A light node has stores in memory, and neither libp2p, routers nor block brokers: no network.
import * as dagCbor from '@ipld/dag-cbor';
import { createHeliaLight } from 'helia';
import { CID } from 'multiformats/cid';
import { serve } from '../serve.mjs';

/** @typedef {{cid: CID, bytes: Uint8Array}} Block */

/** @param {AsyncIterable<unknown>} progress */
async function finish(progress) {
  for await (const item of progress) void item;
}

/** @type {Record<string, (node: import('helia').Helia, block: Block) => unknown>} */
const actions = {
  put: (node, { cid, bytes }) => node.blockstore.put(cid, bytes),
  pin: (node, { cid }) => finish(node.pins.add(cid)),
  'pin-direct': (node, { cid }) => finish(node.pins.add(cid, { depth: 0 })),
  unpin: (node, { cid }) => finish(node.pins.rm(cid)),
  collect: (node) => node.gc(),
};

/** @param {{blocks: {cid: string, data: string}[], steps: {do: string, block: number}[]}} args */
async function run(args) {
  const blocks = args.blocks.map(({ cid, data }) => ({
    cid: CID.parse(cid),
    bytes: Buffer.from(data, 'base64'),
  }));
  const node = createHeliaLight({ codecs: [dagCbor] });
  await node.start();
  const outcomes = [];
  for (const step of args.steps) {
    let done = true;
    try {
      await actions[step.do](node, blocks[step.block]);
    } catch (error) {
      console.error(`${step.do} ${step.block}: ${error}`);
      done = false;
    }
    const has = await Promise.all(blocks.map(({ cid }) => node.blockstore.has(cid)));
    outcomes.push({ done, present: [...has.keys()].filter((index) => has[index]) });
  }
  await node.stop();
  return { outcomes };
}

await serve({ name: 'helia', operations: { 'pins.run': run } });
