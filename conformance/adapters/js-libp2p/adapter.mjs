// Peers are put together by hand: the default configurations of libp2p and Helia contact public
// hosts. These have no bootstrap list and no discovery, and dial nothing but 127.0.0.1.
import { setTimeout } from 'node:timers/promises';
import * as dagPb from '@ipld/dag-pb';
import { generateKeyPair } from '@libp2p/crypto/keys';
import { identify } from '@libp2p/identify';
import { kadDHT, passthroughMapper } from '@libp2p/kad-dht';
import { mplex } from '@libp2p/mplex';
import { noise } from '@libp2p/noise';
import { ping } from '@libp2p/ping';
import { tcp } from '@libp2p/tcp';
import { yamux } from '@libp2p/yamux';
import { multiaddr } from '@multiformats/multiaddr';
import { MemoryBlockstore } from 'blockstore-core';
import * as cbor from 'cborg';
import { ipnsSelector } from 'ipns/selector';
import { ipnsValidator } from 'ipns/validator';
import { createLibp2p } from 'libp2p';
import { CID } from 'multiformats/cid';
import { sha256 } from 'multiformats/hashes/sha2';
import { AdapterError, installedVersion, serve } from '../serve.mjs';
// The package exports its Bitswap only as part of a whole Helia node.
import { Bitswap } from './node_modules/@helia/bitswap/dist/src/bitswap.js';

const DEADLINE_MS = 20_000;

/** @param {string} base64 */
function bytesOf(base64) {
  return Uint8Array.from(Buffer.from(base64, 'base64'));
}

function deadline() {
  return { signal: AbortSignal.timeout(DEADLINE_MS) };
}

/** @param {{blocks?: {cid: string, data: string}[], key_type?: any}} args */
async function createPeer({ blocks = [], key_type: keyType = 'Ed25519' }) {
  const libp2p = await createLibp2p({
    start: false,
    privateKey: await generateKeyPair(keyType),
    addresses: { listen: ['/ip4/127.0.0.1/tcp/0'] },
    transports: [tcp()],
    connectionEncrypters: [noise()],
    // By default mplex hangs up on a peer that opens over five streams in a second.
    streamMuxers: [yamux(), mplex({ disconnectThreshold: 1000 })],
    connectionGater: { denyDialMultiaddr: (address) => !`${address}`.startsWith('/ip4/127.0.0.1/') },
    connectionManager: { inboundConnectionThreshold: 1000 },
    services: {
      identify: identify(),
      ping: ping(),
      dht: kadDHT({
        clientMode: false,
        allowQueryWithZeroPeers: true,
        peerInfoMapper: passthroughMapper,
        validators: { ipns: ipnsValidator },
        selectors: { ipns: ipnsSelector },
      }),
    },
  });
  const blockstore = new MemoryBlockstore();
  for (const { cid, data } of blocks) await blockstore.put(CID.parse(cid), bytesOf(data));
  const bitswap = new Bitswap(
    /** @type {any} */ ({
      libp2p,
      blockstore,
      logger: libp2p.logger,
      getHasher: async () => sha256,
      // Blocks are fetched from connected peers.
      routing: { async *findProviders() {} },
    }),
  );
  /** @type {WeakMap<object, string | undefined>} */
  const agents = new WeakMap();
  libp2p.addEventListener('peer:identify', ({ detail }) => {
    agents.set(detail.connection, detail.agentVersion);
  });
  await libp2p.start();
  await bitswap.start();
  return { libp2p, bitswap, blockstore, agents };
}

/** @typedef {Awaited<ReturnType<typeof createPeer>>} Peer */

/** @type {Map<string, Peer>} */
const peers = new Map();

/** @param {string} address */
function peerAt(address) {
  const peer = peers.get(address);
  if (!peer) throw new AdapterError(`no peer was started at ${address}`);
  return peer;
}

/**
 * Walks a graph of dag-pb and raw blocks with up to `width` wants under way.
 * @param {Peer} peer
 * @param {CID} root
 * @param {number} width
 * @returns {Promise<{blocks: number, bytes: number}>}
 */
function fetchGraph({ bitswap, blockstore }, root, width) {
  const seen = new Set([root.toString()]);
  const waiting = [root];
  let active = 0;
  let bytes = 0;
  /** @param {CID} cid */
  const fetchBlock = async (cid) => {
    const data = await bitswap.want(cid);
    await blockstore.put(cid, data);
    bytes += data.length;
    for (const { Hash: link } of cid.code === dagPb.code ? dagPb.decode(data).Links : []) {
      if (!seen.has(link.toString())) {
        seen.add(link.toString());
        waiting.push(link);
      }
    }
    active--;
  };
  return new Promise((resolve, reject) => {
    const fill = () => {
      const batch = waiting.splice(0, width - active);
      active += batch.length;
      for (const cid of batch) fetchBlock(cid).then(fill, reject);
      if (active === 0) resolve({ blocks: seen.size, bytes });
    };
    fill();
  });
}

/**
 * Writes JSON-LD documents on one Underlay stream, `piece` bytes at a time, and reads until the
 * other end has closed too.
 * @param {Peer} peer
 * @param {{to: string, documents: unknown[], piece?: number}} args
 */
async function tellUnderlay({ libp2p }, { to, documents, piece = 1 << 16 }) {
  const stream = await libp2p.dialProtocol(multiaddr(to), '/ul/0.1.1/cbor-ld', deadline());
  const written = Buffer.concat(documents.map((document) => cbor.encode(document)));
  for (let offset = 0; offset < written.length; offset += piece) {
    if (!stream.send(written.subarray(offset, offset + piece))) await stream.onDrain(deadline());
  }
  await stream.close(deadline());
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk.subarray());
  const answers = [];
  /** @type {Uint8Array} */
  let rest = Buffer.concat(chunks);
  while (rest.length > 0) {
    const [answer, after] = cbor.decodeFirst(rest);
    answers.push(answer);
    rest = after;
  }
  return { answers };
}

/**
 * What a started peer can be told to do as a client.
 * @type {Record<string, (peer: Peer, args: any) => Promise<object>>}
 */
const actions = {
  async identify({ libp2p, agents }, { to }) {
    const connection = await libp2p.dial(multiaddr(to), deadline());
    // libp2p runs identify by itself, and allows no second run meanwhile.
    const { signal } = deadline();
    const { routingTable } = /** @type {any} */ (libp2p.services.dht);
    while (!agents.has(connection) || routingTable.size === 0) {
      await setTimeout(5, undefined, { signal });
    }
    return { agent: agents.get(connection), muxer: connection.multiplexer };
  },
  async ping({ libp2p }, { to }) {
    return { milliseconds: await libp2p.services.ping.ping(multiaddr(to), deadline()) };
  },
  fetch: (peer, { cid, width = 1 }) => fetchGraph(peer, CID.parse(cid), width),
  underlay: tellUnderlay,
  async provide({ libp2p }, { cid }) {
    await libp2p.contentRouting.provide(CID.parse(cid), deadline());
    return {};
  },
  async find_providers({ libp2p }, { cid }) {
    const providers = [];
    for await (const { id } of libp2p.contentRouting.findProviders(CID.parse(cid), deadline())) {
      providers.push(id.toString());
    }
    return { providers };
  },
  async put({ libp2p }, { key, value }) {
    await libp2p.contentRouting.put(bytesOf(key), bytesOf(value), deadline());
    return {};
  },
  async get({ libp2p }, { key }) {
    const value = await libp2p.contentRouting.get(bytesOf(key), deadline());
    return { value: Buffer.from(value).toString('base64') };
  },
};

await serve({
  name: 'js-libp2p',
  version: `${installedVersion('libp2p')} (@helia/bitswap ${installedVersion('@helia/bitswap')})`,
  operations: {
    'wire.start': async (args) => {
      const peer = await createPeer(args);
      const address = peer.libp2p.getMultiaddrs()[0].toString();
      peers.set(address, peer);
      return { address };
    },
    'wire.stop': async ({ address }) => {
      const { libp2p, bitswap } = peerAt(address);
      peers.delete(address);
      await bitswap.stop();
      await libp2p.stop();
      return {};
    },
    'wire.act': (args) => actions[args.do](peerAt(args.address), args),
  },
});
// Peers that were left running would keep the process alive.
process.exit();
