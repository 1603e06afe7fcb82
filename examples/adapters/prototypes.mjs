// The consistency check of the prototype language, for adapter.mjs to stand in front of.

/**
 * @typedef {Record<string, string[]>} Changes
 * @typedef {{id: string, base: string, add: Changes, rem: Changes, remAll: string[]}} Expression
 */

const P0 = 'proto:P_0';
const IRI = /^[a-z][a-z0-9+.-]*:[^\p{Cc} <>"{}|\\^`]*$/iu;

/** @param {Expression} expression */
function validate({ id, base, add, rem, remAll }) {
  const changes = [...Object.entries(add), ...Object.entries(rem)];
  if (changes.some(([, values]) => values.length === 0)) throw new Error('an empty value set');
  if (Object.values(rem).flat().includes(P0)) throw new Error('P_0 cannot be removed');
  for (const name of [id, base, ...remAll, ...changes.flat(2)]) {
    if (!IRI.test(name)) throw new Error(`'${name}' is not an IRI`);
  }
}

/**
 * @param {Expression[]} expressions
 * @returns {boolean}
 */
export function isConsistent(expressions) {
  expressions.forEach(validate);
  const bases = new Map(expressions.map(({ id, base }) => [id, base]));
  if (bases.has(P0) || bases.size !== expressions.length) return false;
  const grounded = new Set([P0]);
  for (const { id, add } of expressions) {
    if (!Object.values(add).flat().every((value) => bases.has(value))) return false;
    const chain = new Set();
    for (let link = id; !grounded.has(link); link = bases.get(link) ?? '') {
      if (chain.has(link) || !bases.has(link)) return false;
      chain.add(link);
    }
    chain.forEach((link) => grounded.add(link));
  }
  return true;
}
