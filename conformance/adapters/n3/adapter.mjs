import { Parser, Writer } from 'n3';
import { replyWithQuads } from '../rdfjs.mjs';
import { serve } from '../serve.mjs';

const formats = { ntriples: 'N-Triples', nquads: 'N-Quads', turtle: 'Turtle', trig: 'TriG' };

/**
 * @param {string} format
 * @param {{text: string, base?: string}} args
 */
function read(format, { text, base }) {
  return replyWithQuads(new Parser({ format, baseIRI: base }).parse(text));
}

/**
 * @param {string} format
 * @param {{nquads: string, prefixes?: Record<string, string>}} args
 * @returns {Promise<{text: string}>}
 */
function write(format, { nquads, prefixes }) {
  const writer = new Writer({ format, prefixes });
  writer.addQuads(new Parser({ format: 'N-Quads' }).parse(nquads));
  return new Promise((resolve, reject) => {
    writer.end((/** @type {unknown} */ error, /** @type {string} */ text) =>
      error ? reject(error) : resolve({ text }),
    );
  });
}

/** @type {Record<string, import('../serve.mjs').Operation>} */
const operations = {};
for (const [name, format] of Object.entries(formats)) {
  operations[`rdf.read_${name}`] = (args) => read(format, args);
  operations[`rdf.write_${name}`] = (args) => write(format, args);
}
await serve({ name: 'n3', operations });
