import { Parser } from 'n3';
import rdfCanonize from 'rdf-canonize';
import { serve } from '../serve.mjs';

const algorithm = 'RDFC-1.0';
const parser = new Parser({ format: 'N-Quads', blankNodePrefix: '' });

/**
 * The library as its documentation shows it: its own parser, at its default work limit.
 * @param {string} nquads
 * @param {string} hash
 * @returns {Promise<string>}
 */
function asDocumented(nquads, hash) {
  return rdfCanonize.canonize(nquads, {
    algorithm,
    inputFormat: 'application/n-quads',
    messageDigestAlgorithm: hash,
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

/** @param {{nquads: string, hash?: string, benchmark?: boolean}} args */
async function canonicalize({ nquads, hash = 'sha256', benchmark }) {
  return { nquads: benchmark ? atFullSpeed(nquads, hash) : await asDocumented(nquads, hash) };
}

/** @param {{nquads: string[], hash?: string}} args */
function canonicalizeEach({ nquads, hash = 'sha256' }) {
  return { nquads: nquads.map((text) => atFullSpeed(text, hash)) };
}

await serve({
  name: 'rdf-canonize',
  operations: { 'rdf.canonicalize': canonicalize, 'rdf.canonicalize_each': canonicalizeEach },
});
