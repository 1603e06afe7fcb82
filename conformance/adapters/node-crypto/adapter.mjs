// Ed25519 in Node.js's own crypto module as an adapter.
import { Buffer } from 'node:buffer';
import { createPrivateKey, createPublicKey, sign, verify } from 'node:crypto';

import { serve } from '../serve.mjs';

// What comes before the seed in PKCS #8 (RFC 8410 section 7).
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

/**
 * @param {string} base64
 * @returns {Buffer}
 */
const bytes = (base64) => Buffer.from(base64, 'base64');

await serve({
  name: 'node-crypto',
  version: process.versions.node,
  operations: {
    'signify.verify': ({ public_key: publicKey, message, signature }) => {
      const jwk = { kty: 'OKP', crv: 'Ed25519', x: bytes(publicKey).toString('base64url') };
      const key = createPublicKey({ key: jwk, format: 'jwk' });
      return { valid: verify(null, bytes(message), key, bytes(signature)) };
    },
    'signify.sign': ({ seed, message }) => {
      const der = Buffer.concat([PKCS8_PREFIX, bytes(seed)]);
      const key = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
      const publicKey = createPublicKey(key).export({ format: 'der', type: 'spki' }).subarray(-32);
      return {
        public_key: publicKey.toString('base64'),
        signature: sign(null, bytes(message), key).toString('base64'),
      };
    },
  },
});
