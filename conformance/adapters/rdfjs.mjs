// Writes a reader's RDF/JS quads as N-Quads, so that the reader is judged apart from any writer.

/**
 * @typedef {{termType: string, value: string, language?: string, datatype?: {value: string}}} Term
 * @typedef {{subject: Term, predicate: Term, object: Term, graph: Term}} Quad
 */

/**
 * @param {string} iri
 * @returns {string}
 */
function writeIri(iri) {
  return `<${iri.replaceAll('\\', '\\u005C').replaceAll('>', '\\u003E')}>`;
}

/**
 * @param {Term} term
 * @param {Map<string, number>} nodes The number of each blank node so far.
 * @returns {string}
 */
function writeTerm(term, nodes) {
  switch (term.termType) {
    case 'DefaultGraph':
      return '';
    case 'BlankNode':
      if (!nodes.has(term.value)) nodes.set(term.value, nodes.size);
      return `_:b${nodes.get(term.value)} `;
    case 'Literal': {
      // Each escape that JSON writes is one of N-Quads too.
      const quoted = JSON.stringify(String(term.value));
      if (term.language) return `${quoted}@${term.language} `;
      return `${quoted}^^${writeIri(term.datatype?.value ?? '')} `;
    }
    default:
      return `${writeIri(term.value)} `;
  }
}

/**
 * @param {Iterable<Quad>} quads
 * @returns {{nquads: string}}
 */
export function replyWithQuads(quads) {
  const nodes = new Map();
  let nquads = '';
  for (const { subject, predicate, object, graph } of quads) {
    for (const term of [subject, predicate, object, graph]) nquads += writeTerm(term, nodes);
    nquads += '.\n';
  }
  return { nquads };
}
