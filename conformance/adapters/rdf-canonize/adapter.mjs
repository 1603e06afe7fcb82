import { Parser } from 'n3';
import rdfCanonize from 'rdf-canonize';
import { serve } from '../serve.mjs';

const algorithm = 'RDFC-1.0';
const parser = new Parser({ format: 'N-Quads', blankNodePrefix: '' });

/**
 * The library as its documentation shows it: its own parser, at its default work limit.
 * @param {string} nquads
 * @param {string} hash
 * @param {Map<string, string>} canonicalIdMap Receives the issued labels.
 * @returns {Promise<string>}
 */
function asDocumented(nquads, hash, canonicalIdMap) {
  return rdfCanonize.canonize(nquads, {
    algorithm,
    inputFormat: 'application/n-quads',
    messageDigestAlgorithm: hash,
    canonicalIdMap,
  });
}

/**
 * The library at its fastest: synchronous, with no work limit, and fed by N3.js because its own
 * parser takes quadratic time.
 * @param {string} nquads
 * @param {string} hash
 * @returns {string}
 */
function atFullSpeed(nquads, hash) {
  return rdfCanonize._canonizeSync(parser.parse(nquads), {
    algorithm,
    messageDigestAlgorithm: hash,
    maxWorkFactor: Infinity,
  });
}

/** @param {{nquads: string, hash?: string, labels?: boolean, benchmark?: boolean}} args */
async function canonicalize({ nquads, hash = 'sha256', labels, benchmark }) {
  if (benchmark) return { nquads: atFullSpeed(nquads, hash) };
  /** @type {Map<string, string>} */
  const issued = new Map();
  const canonical = await asDocumented(nquads, hash, issued);
  return { nquads: canonical, labels: labels ? Object.fromEntries(issued) : undefined };
}

/** @param {{nquads: string[], hash?: string}} args */
function canonicalizeEach({ nquads, hash = 'sha256' }) {
  return { nquads: nquads.map((text) => atFullSpeed(text, hash)) };
}

await serve({
  name: 'rdf-canonize',
  operations: { 'rdf.canonicalize': canonicalize, 'rdf.canonicalize_each': canonicalizeEach },
});
