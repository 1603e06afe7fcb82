import { CID, digest } from 'multiformats';
import { bases, hashes } from 'multiformats/basics';
import { serve, Unsupported } from '../serve.mjs';

/** @param {string} name */
function baseNamed(name) {
  const base = Object.values(bases).find((each) => each.name === name);
  if (!base) throw new Unsupported(`no base ${name}`);
  return base;
}

/**
 * The library leaves it to its caller to pick the decoder.
 * @param {string} text
 */
function decoderFor(text) {
  return Object.values(bases).find((base) => text.startsWith(base.prefix))?.decoder;
}

/** @param {string} decimal */
function code(decimal) {
  if (!Number.isSafeInteger(Number(decimal))) throw new Unsupported('a code is a number');
  return Number(decimal);
}

/** @param {CID} cid */
function parts(cid) {
  return {
    version: cid.version,
    codec: String(BigInt(cid.code)),
    hash: String(BigInt(cid.multihash.code)),
    digest: Buffer.from(cid.multihash.digest).toString('hex'),
  };
}

await serve({
  name: 'multiformats',
  operations: {
    'cid.base_encode': ({ base, bytes }) => ({
      text: baseNamed(base).encode(Buffer.from(bytes, 'base64')),
    }),
    'cid.base_decode': ({ text }) => {
      const decoder = decoderFor(text);
      if (!decoder) throw new Unsupported('no base has this prefix');
      return { bytes: Buffer.from(decoder.decode(text)).toString('base64') };
    },
    'cid.hash': async ({ function: name, bytes, digest_bytes: truncate }) => {
      const hasher = Object.values(hashes).find((each) => each.name === name);
      if (!hasher) throw new Unsupported(`no hash function ${name}`);
      if (name !== 'identity' && truncate < 20) throw new Unsupported('a digest below 20 bytes');
      const multihash = await hasher.digest(Buffer.from(bytes, 'base64'), { truncate });
      return { multihash: Buffer.from(multihash.bytes).toString('hex') };
    },
    'cid.parse': ({ text }) => parts(CID.parse(text, decoderFor(text))),
    'cid.decode': ({ bytes }) => parts(CID.decode(Buffer.from(bytes, 'base64'))),
    'cid.encode': (args) => {
      const multihash = digest.create(code(args.hash), Buffer.from(args.digest, 'hex'));
      const cid = CID.create(args.version, code(args.codec), multihash);
      return {
        bytes: Buffer.from(cid.bytes).toString('base64'),
        text: cid.toString(args.base && baseNamed(args.base)),
      };
    },
    'cid.convert': ({ text, version }) => {
      const cid = CID.parse(text);
      return { text: String(version === 0 ? cid.toV0() : cid.toV1()) };
    },
  },
});
