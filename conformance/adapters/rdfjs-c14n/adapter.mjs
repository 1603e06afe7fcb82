import { RDFC10 } from 'rdfjs-c14n';
import { serve } from '../serve.mjs';

/** @param {{nquads: string, hash?: string, labels?: boolean}} args */
async function canonicalize({ nquads, hash = 'sha256', labels }) {
  const canonicalizer = new RDFC10();
  canonicalizer.hash_algorithm = hash;
  const result = await canonicalizer.c14n(nquads);
  return {
    nquads: result.canonical_form,
    labels: labels ? Object.fromEntries(result.issued_identifier_map) : undefined,
  };
}

await serve({ name: 'rdfjs-c14n', operations: { 'rdf.canonicalize': canonicalize } });
