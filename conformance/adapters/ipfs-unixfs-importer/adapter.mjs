import { importBytes } from 'ipfs-unixfs-importer';
import { fixedSize } from 'ipfs-unixfs-importer/chunker';
import { balanced } from 'ipfs-unixfs-importer/layout';
import { serve } from '../serve.mjs';

/** @param {{content: string, cid_version: 0 | 1, chunk_bytes: number, links_max: number}} args */
async function add(args) {
  /** @type {string[]} */
  const blocks = [];
  /** @type {import('ipfs-unixfs-importer').WritableStorage} */
  const store = {
    put(cid, /** @type {Uint8Array} */ block) {
      blocks.push(Buffer.from(block).toString('base64'));
      return cid;
    },
  };
  const { cid } = await importBytes(Buffer.from(args.content, 'base64'), store, {
    cidVersion: args.cid_version,
    rawLeaves: args.cid_version === 1,
    chunker: fixedSize({ chunkSize: args.chunk_bytes }),
    layout: balanced({ maxChildrenPerNode: args.links_max }),
  });
  return { cid: String(cid), blocks };
}

await serve({ name: 'ipfs-unixfs-importer', operations: { 'unixfs.add': add } });
