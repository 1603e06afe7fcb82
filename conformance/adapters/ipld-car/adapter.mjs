// The library says that it does not check hashes, so car.verify is not offered.
import { buffer } from 'node:stream/consumers';
import { CarBlockIterator, CarWriter } from '@ipld/car';
import { CID } from 'multiformats/cid';
import { serve } from '../serve.mjs';

/**
 * @param {Uint8Array} bytes
 * @param {number} size
 */
async function* pieces(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) {
    yield bytes.subarray(start, start + size);
  }
}

/** @param {{archive: string, piece_bytes?: number}} args */
async function read({ archive, piece_bytes: size }) {
  const bytes = Buffer.from(archive, 'base64');
  const reader = await (size
    ? CarBlockIterator.fromIterable(pieces(bytes, size))
    : CarBlockIterator.fromBytes(bytes));
  const blocks = [];
  for await (const block of reader) {
    blocks.push({ cid: String(block.cid), data: Buffer.from(block.bytes).toString('base64') });
  }
  return { roots: (await reader.getRoots()).map(String), blocks };
}

/** @param {{roots: string[], blocks: {cid: string, data: string}[]}} args */
async function write({ roots, blocks }) {
  const { writer, out } = CarWriter.create(roots.map((root) => CID.parse(root)));
  const archive = buffer(out);
  for (const { cid, data } of blocks) {
    await writer.put({ cid: CID.parse(cid), bytes: Buffer.from(data, 'base64') });
  }
  await writer.close();
  return { archive: (await archive).toString('base64') };
}

await serve({ name: '@ipld/car', operations: { 'car.read': read, 'car.write': write } });
