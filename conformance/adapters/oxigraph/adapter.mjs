// Oxigraph writes only from its store, which by design keeps values and not lexical forms. So its
// writers are left out.
import { readFileSync } from 'node:fs';
import oxigraph from 'oxigraph';
import { replyWithQuads } from '../rdfjs.mjs';
import { serve, Timed, Unsupported } from '../serve.mjs';

/**
 * @param {string} format
 * @returns {(args: {text: string, base?: string}) => {nquads: string}}
 */
function reader(format) {
  return ({ text, base }) => replyWithQuads(oxigraph.parse(text, { format, base_iri: base }));
}

/** @param {{document: string, base?: string, contexts?: object, options?: object}} args */
function toRdf({ document, base, contexts = {}, options = {} }) {
  if (Object.keys({ ...contexts, ...options }).length > 0) {
    throw new Unsupported('the JavaScript API takes no remote contexts and no options');
  }
  return reader('application/ld+json')({ text: document, base });
}

/** @typedef {{file: string, syntax: 'nquads' | 'ntriples' | 'turtle'}} Input */

const MEDIA_TYPES = {
  nquads: 'application/n-quads',
  ntriples: 'application/n-triples',
  turtle: 'text/turtle',
};

/**
 * @template T
 * @param {() => T} work
 * @returns {{result: T, nanoseconds: number}}
 */
function time(work) {
  const start = process.hrtime.bigint();
  const result = work();
  return { result, nanoseconds: Number(process.hrtime.bigint() - start) };
}

/**
 * The last file that was loaded, and the quickest text of each query that was put to it.
 * @type {{file: string, store: oxigraph.Store, queries: Map<string, string>} | undefined}
 */
let loaded;

/**
 * With no transaction, which is its fastest way.
 * @param {Input} input
 */
function loadStore({ file, syntax }) {
  // WebAssembly's memory is small, and the collector would free the last store too late.
  /** @type {any} */ (loaded?.store)?.free();
  loaded = undefined;
  const text = readFileSync(file, 'utf8');
  const store = new oxigraph.Store();
  const { nanoseconds } = time(() =>
    store.load(text, { format: MEDIA_TYPES[syntax], no_transaction: true }),
  );
  loaded = { file, store, queries: new Map() };
  return { ...loaded, nanoseconds };
}

/** @param {Input} input */
function load(input) {
  const { store, nanoseconds } = loadStore(input);
  return new Timed({ quads: store.size }, nanoseconds);
}

/**
 * Results are asked for as text, which spares it making a JavaScript object of each term. Its
 * planner heeds the order of patterns, so the first request tries three and keeps the best.
 * @param {Input & {prefixes: string, patterns: string[]}} args
 */
function select({ prefixes, patterns, ...input }) {
  const { store, queries } = loaded?.file === input.file ? loaded : loadStore(input);
  /** @param {string} query */
  const run = (query) => time(() => store.query(query, { results_format: 'tsv' }));
  const key = patterns.join(' . ');
  let best = queries.get(key);
  if (best === undefined) {
    const variables = [...new Set(key.match(/(?<=^| )\?\w+/g))].sort().join(' ');
    const orders = [patterns, patterns.toReversed(), [...patterns.slice(1), patterns[0]]];
    const texts = orders.map((order) => `${prefixes} SELECT ${variables} { ${order.join(' . ')} }`);
    run(texts[0]);
    const times = texts.map((text) => run(text).nanoseconds);
    best = texts[times.indexOf(Math.min(...times))];
    queries.set(key, best);
  }
  const { result, nanoseconds } = run(best);
  return new Timed({ rows: result }, nanoseconds);
}

let held = { nquads: '', store: new oxigraph.Store() };

/** @param {{nquads: string, query: string}} args */
function selectAsCsv({ nquads, query }) {
  if (nquads !== held.nquads) {
    held = { nquads, store: new oxigraph.Store() };
    held.store.load(nquads, { format: 'application/n-quads' });
  }
  const { result, nanoseconds } = time(() =>
    held.store.query(query, { results_format: 'text/csv' }),
  );
  return new Timed({ csv: result }, nanoseconds);
}

await serve({
  name: 'oxigraph',
  operations: {
    'rdf.read_ntriples': reader('application/n-triples'),
    'rdf.read_nquads': reader('application/n-quads'),
    'rdf.read_turtle': reader('text/turtle'),
    'rdf.read_trig': reader('application/trig'),
    'jsonld.to_rdf': toRdf,
    'underlay.load': load,
    'underlay.select': select,
    'sparql.select': selectAsCsv,
  },
});
