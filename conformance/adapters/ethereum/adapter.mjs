// Serves `assay onto call` and the benchmark onto/contract-read (docs/ontospace-chain.md).
import { serve } from '../serve.mjs';

/** @type {import('./race.mjs').Race} */
let race;

// The EVM takes a second to load, which a run that only says `hello` need not pay.
await serve({
  name: '@ethereumjs/evm',
  operations: {
    'evm.call': async (args) => (await import('./call.mjs')).call(args),
    'evm.prepare_race': async ({ sidechain }) => {
      race = await (await import('./race.mjs')).Race.create(sidechain);
      return {};
    },
    'evm.race': (args) => race.run(args),
  },
});
