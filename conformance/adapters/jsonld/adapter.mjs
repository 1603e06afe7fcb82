import jsonld from 'jsonld';
import ContextResolver from 'jsonld/lib/ContextResolver.js';
import { serve, Unsupported } from '../serve.mjs';

const format = 'application/n-quads';

/**
 * @typedef {object} Args
 * @property {string} document
 * @property {string} [base]
 * @property {Record<string, string>} [contexts]
 * @property {{rdfDirection?: string}} [options]
 */

/**
 * The library's options. The loader replaces the one that would use the network.
 * @param {Omit<Args, 'document'>} args
 */
function optionsOf({ base = '', contexts = {}, options = {} }) {
  if (options.rdfDirection === 'compound-literal') {
    throw new Unsupported('the library has no compound literals');
  }
  /** @param {string} url */
  const documentLoader = async (url) => {
    if (!Object.hasOwn(contexts, url)) throw new Error(`no document at ${url}`);
    return { contextUrl: null, documentUrl: url, document: JSON.parse(contexts[url]) };
  };
  // With the shared cache, one request could change the answer to the next, and no replay would hold.
  const contextResolver = new ContextResolver({ sharedCache: new Map() });
  return { base, documentLoader, contextResolver, ...options };
}

/** @param {Args} args */
async function toRdf(args) {
  return { nquads: await jsonld.toRDF(JSON.parse(args.document), { ...optionsOf(args), format }) };
}

/** @param {Args} args */
async function expand(args) {
  const expanded = await jsonld.expand(JSON.parse(args.document), optionsOf(args));
  return { document: JSON.stringify(expanded) };
}

/** @param {{nquads: string, options?: object}} args */
async function fromRdf(args) {
  const document = await jsonld.fromRDF(args.nquads, { ...optionsOf(args), format });
  return { document: JSON.stringify(document) };
}

/** @param {{nquads: string, hash?: string}} args */
async function canonicalize({ nquads, hash = 'sha256' }) {
  const canonizeOptions = { algorithm: 'RDFC-1.0', messageDigestAlgorithm: hash };
  const options = { ...optionsOf({}), inputFormat: format, format, canonizeOptions };
  return { nquads: await jsonld.canonize(nquads, options) };
}

await serve({
  name: 'jsonld',
  operations: {
    'jsonld.to_rdf': toRdf,
    'jsonld.expand': expand,
    'jsonld.from_rdf': fromRdf,
    'rdf.canonicalize': canonicalize,
  },
});
