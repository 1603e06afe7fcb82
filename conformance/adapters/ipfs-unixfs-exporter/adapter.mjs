import { buffer } from 'node:stream/consumers';
import { MemoryBlockstore } from 'blockstore-core/memory';
import { exporter } from 'ipfs-unixfs-exporter';
import { CID } from 'multiformats/cid';
import { serve } from '../serve.mjs';

/** @typedef {{cid: string, data: string}} Block */

/** @param {{cid: string, blocks: Block[], offset?: number, length?: number}} args */
async function cat({ cid, blocks, offset, length }) {
  const store = new MemoryBlockstore();
  for (const block of blocks) {
    await store.put(CID.parse(block.cid), Buffer.from(block.data, 'base64'));
  }
  const entry = await exporter(CID.parse(cid), store);
  if (entry.type !== 'file' && entry.type !== 'raw') throw new Error(`it is a ${entry.type}`);
  return { content: (await buffer(entry.content({ offset, length }))).toString('base64') };
}

await serve({ name: 'ipfs-unixfs-exporter', operations: { 'unixfs.cat': cat } });
