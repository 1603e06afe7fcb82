import { createHash, hash } from 'node:crypto';
import * as dagPb from '@ipld/dag-pb';
import { CID } from 'multiformats/cid';
import { serve, Timed, Unsupported } from '../serve.mjs';

/** @param {{cid: string, name?: string, tsize?: string}} link */
function toLink({ cid, name, tsize }) {
  if (!Number.isSafeInteger(Number(tsize ?? 0))) throw new Unsupported('Tsize is a number');
  return {
    Hash: CID.parse(cid),
    ...(name !== undefined && { Name: name }),
    ...(tsize !== undefined && { Tsize: Number(tsize) }),
  };
}

await serve({
  name: '@ipld/dag-pb',
  operations: {
    'dagpb.decode': ({ block }) => {
      const node = dagPb.decode(Buffer.from(block, 'base64'));
      return {
        links: node.Links.map(({ Hash, Name, Tsize }) => ({
          cid: String(Hash),
          name: Name,
          tsize: Tsize === undefined ? undefined : String(BigInt(Tsize)),
        })),
        data: node.Data && Buffer.from(node.Data).toString('base64'),
      };
    },
    'dagpb.encode_each': (/** @type {{blocks: string[]}} */ { blocks }) => {
      const nodes = blocks.map((block) => dagPb.decode(Buffer.from(block, 'base64')));
      const start = process.hrtime.bigint();
      const digests = nodes.map((node) => hash('sha256', dagPb.encode(node), 'buffer'));
      const nanoseconds = Number(process.hrtime.bigint() - start);
      const digest = createHash('sha256').update(Buffer.concat(digests)).digest('hex');
      return new Timed({ digest }, nanoseconds);
    },
    'dagpb.encode': ({ links, data }) => {
      const block = dagPb.encode({
        Links: links.map(toLink),
        ...(data !== undefined && { Data: Buffer.from(data, 'base64') }),
      });
      return { block: Buffer.from(block).toString('base64') };
    },
  },
});
