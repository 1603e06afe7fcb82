import { createInterface } from 'node:readline';
import { isConsistent } from './prototypes.mjs'; // The library under test.

/** @type {Record<string, (args: any) => unknown>} */
const operations = {
  hello: () => ({ protocol: 1, name: 'example-js', version: '1.0', ops: ['proto.check'] }),
  'proto.check': ({ expressions }) => ({ consistent: isConsistent(expressions) }),
};

for await (const line of createInterface({ input: process.stdin })) {
  const { id, op, args } = JSON.parse(line);
  try {
    console.log(JSON.stringify({ id, ok: await operations[op](args) }));
  } catch (error) {
    console.log(JSON.stringify({ id, rejected: String(error) }));
  }
}
