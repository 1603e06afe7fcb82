// Oxigraph writes only from its store, which by design keeps values and not lexical forms. So its
// writers are left out.
import oxigraph from 'oxigraph';
import { replyWithQuads } from '../rdfjs.mjs';
import { serve, Unsupported } from '../serve.mjs';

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

await serve({
  name: 'oxigraph',
  operations: {
    'rdf.read_ntriples': reader('application/n-triples'),
    'rdf.read_nquads': reader('application/n-quads'),
    'rdf.read_turtle': reader('text/turtle'),
    'rdf.read_trig': reader('application/trig'),
    'jsonld.to_rdf': toRdf,
  },
});
