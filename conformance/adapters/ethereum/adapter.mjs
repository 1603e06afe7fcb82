import { serve } from '../serve.mjs';

await serve({ name: '@ethereumjs/evm', operations: {} });
