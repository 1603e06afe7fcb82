import { serve } from '../serve.mjs';

await serve({ name: 'playwright-core', operations: {} });
