// Uses the Ontonode's page as a person would:
//   node page-test.mjs CHROMIUM NODE_URL TOKEN OTHER_NODE_URL
// Both nodes start empty, and the other one has no token. With $ASSAY_SCREENSHOTS set to a folder,
// it leaves a picture of each view there.

/* global document, getComputedStyle */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { chromium } from 'playwright-core';

const [executablePath, url, token, otherUrl] = process.argv.slice(2);
const NAME = "http://example.org/people?q=a&b='c'#top";
const MARKUP = '<img src=x onerror=alert(1)>';
const FOAF = '@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n';

const browser = await chromium.launch({
  executablePath,
  args: ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
    '--disable-component-update', '--disable-sync'],
});
const page = await browser.newPage({ viewport: { width: 1100, height: 760 } });
/** @type {string[]} */
const mishaps = [];
page.on('pageerror', (error) => mishaps.push(error.message));
page.on('console', (message) => {
  if (message.text().includes('Content Security Policy')) mishaps.push(message.text());
});

/** @type {(selector: string, text: string) => Promise<void>} */
const sees = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
/** @param {string} name */
const follow = (name) => page.getByRole('link', { name, exact: true }).first().click();
/** @param {string} name */
const press = (name) => page.getByRole('button', { name }).first().click();

/**
 * The view fits a desk's screen and a phone's, and follows the colour scheme.
 * @param {string} view
 */
async function checkLooks(view) {
  const backgrounds = new Set();
  for (const [colorScheme, width] of /** @type {const} */ ([['dark', 360], ['light', 1100]])) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 760 });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth) <= width, view);
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    if (process.env.ASSAY_SCREENSHOTS) {
      await page.screenshot({ path: `${process.env.ASSAY_SCREENSHOTS}/${view}-${colorScheme}.png` });
    }
  }
  assert.equal(backgrounds.size, 2);
  assert.equal(await page.locator('main img').count(), 0, 'text became markup');
}

async function upload() {
  await follow('Upload the first.');
  await page.getByLabel('Name', { exact: true }).fill(NAME);
  await page.getByLabel('Or its text').fill('_:a <urn:p> _:a .');
  await press('Publish');
  await sees('#upload-outcome.bad', 'token');
  await page.getByLabel('Token').fill(token);
  await press('Publish');
  await sees('#upload-outcome.bad', 'vicious circle: _:a <urn:p> _:a');

  await page.getByLabel('Or its text').fill(`${FOAF}<urn:ada> foaf:name "Ada"@en .`);
  await press('Publish');
  await sees('#upload-outcome.good', 'Published as did:ihash:');
  await checkLooks('upload');

  const content = JSON.stringify({ '@id': 'urn:bob', 'http://xmlns.com/foaf/0.1/name': MARKUP });
  await page.getByLabel('File', { exact: true })
    .setInputFiles({ name: 'bob.jsonld', mimeType: 'text/plain', buffer: Buffer.from(content) });
  await page.getByLabel('The new version holds').selectOption('POST');
  await press('Publish');
  await sees('#status', '2 of 2 events');
}

async function browse() {
  // Another client's upload appears with no reload.
  await follow('Graphs');
  await fetch(`${url}/ontonode/rdf-graph-store?graph=urn:empty`, {
    method: 'PUT',
    headers: { 'Content-Type': 'text/turtle', Authorization: `Bearer ${token}` },
    body: '',
  });
  await sees('#graphs li', 'urn:empty');
  await checkLooks('graphs');
  await follow(NAME);
  await sees('#versions li', 'Version 1');
  await press('Show triples');
  await sees('#versions pre', MARKUP);
  await checkLooks('history');
}

async function query() {
  await page.getByRole('link', { name: 'Query it' }).last().click();
  await press('Run');
  await sees('#query-outcome', '1 result.');
  await page.getByLabel('SPARQL').fill('SELECT ?who ?name { ?who ?p ?name } ORDER BY ?who');
  await page.keyboard.press('Control+Enter');
  await sees('#query-outcome', '2 results.');
  assert.deepEqual(await page.locator('td').allTextContents(),
    ['<urn:ada>', 'Ada @en', '<urn:bob>', MARKUP]);
  await checkLooks('query');
  for (const [text, selector, answer] of [
    ['ASK { ?s ?p ?o }', '#query-outcome', 'Yes.'],
    ['DESCRIBE <urn:bob>', '#results', MARKUP],
    ['SELECT * {', '#query-outcome.bad', ''],
  ]) {
    await page.getByLabel('SPARQL').fill(text);
    await press('Run');
    await sees(selector, answer);
  }
}

// A page on another port posts a form, which a browser sends with no preflight.
async function tryToWriteFromAnotherOrigin() {
  const target = `${otherUrl}/ontonode/rdf-graph-store?graph=urn:g`;
  const elsewhere = createServer((_request, reply) => {
    reply.setHeader('Content-Type', 'text/html');
    reply.end(`<form method="post" enctype="text/plain" action="${target}"><button>Send</button>`);
  });
  await once(elsewhere.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (elsewhere.address());
  await page.goto(`http://127.0.0.1:${port}/`);
  const [response] = await Promise.all([page.waitForResponse(target), press('Send')]);
  assert.equal(response.status(), 403);
}

try {
  await page.goto(url);
  await upload();
  await browse();
  await query();
  assert.deepEqual(mishaps, []);
  await tryToWriteFromAnotherOrigin();
} finally {
  await browser.close();
}
