import { JsonLdParser } from 'jsonld-streaming-parser';
import { replyWithQuads } from '../rdfjs.mjs';
import { serve } from '../serve.mjs';

/**
 * @param {{document: string, base?: string, contexts?: Record<string, string>, options?: any}} args
 * @returns {Promise<{nquads: string}>}
 */
function toRdf({ document, base, contexts = {}, options = {} }) {
  const { expandContext, processingMode = 'json-ld-1.1', ...others } = options;
  // This replaces the loader that would use the network.
  const documentLoader = {
    load: async (/** @type {string} */ url) => {
      if (!Object.hasOwn(contexts, url)) throw new Error(`no document at ${url}`);
      return JSON.parse(contexts[url]);
    },
  };
  const parser = new JsonLdParser({
    baseIRI: base,
    context: expandContext,
    documentLoader,
    processingMode: processingMode.replace('json-ld-', ''),
    validateValueIndexes: true,
    rdfstar: false,
    ...others,
  });
  return new Promise((resolve, reject) => {
    /** @type {import('../rdfjs.mjs').Quad[]} */
    const quads = [];
    parser.on('data', (/** @type {import('../rdfjs.mjs').Quad} */ quad) => quads.push(quad));
    parser.on('error', reject);
    parser.on('end', () => resolve(replyWithQuads(quads)));
    parser.end(document);
  });
}

await serve({ name: 'jsonld-streaming-parser', operations: { 'jsonld.to_rdf': toRdf } });
