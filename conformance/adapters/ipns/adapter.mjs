import { generateKeyPairFromSeed } from '@libp2p/crypto/keys';
import * as ipns from 'ipns';
import { ipnsSelector } from 'ipns/selector';
import { ipnsValidator } from 'ipns/validator';
import { CID } from 'multiformats/cid';
import { serve } from '../serve.mjs';

const create = ipns.createIPNSRecordWithExpiration;

/** @param {string} name */
function routingKey(name) {
  return ipns.multihashToIPNSRoutingKey(/** @type {any} */ (CID.parse(name).multihash));
}

/** @param {string} base64 */
function bytesOf(base64) {
  return Uint8Array.from(Buffer.from(base64, 'base64'));
}

await serve({
  name: 'ipns',
  operations: {
    'ipns.create': async ({ seed, value, sequence, ttl, expires, v1 }) => {
      const key = await generateKeyPairFromSeed('Ed25519', Buffer.from(seed, 'hex'));
      const options = { ttlNs: BigInt(ttl), v1Compatible: v1 };
      const record = await create(key, value, BigInt(sequence), expires, options);
      return { record: Buffer.from(ipns.marshalIPNSRecord(record)).toString('base64') };
    },
    'ipns.verify': async ({ name, record }) => {
      await ipnsValidator(routingKey(name), bytesOf(record));
      const { value, sequence, ttl } = ipns.unmarshalIPNSRecord(bytesOf(record));
      return { value, sequence: String(sequence), ttl: String(ttl) };
    },
    'ipns.select': ({ name, records }) => ({
      index: ipnsSelector(routingKey(name), records.map(bytesOf)),
    }),
  },
});
