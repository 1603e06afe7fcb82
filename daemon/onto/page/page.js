/* global document, location, addEventListener, HTMLElement, HTMLAnchorElement, HTMLButtonElement,
   HTMLFormElement, HTMLInputElement, HTMLSelectElement, HTMLTextAreaElement */

// Names, literals and messages come from users. They reach the page only as text nodes.

/**
 * @typedef {{version: string, updated: string, contentDigest: string, eventIndex: number,
 *   block: number, sourceNode: string}} Version
 * @typedef {{type: string, value: string, datatype?: string, 'xml:lang'?: string}} RdfTerm
 */

const STORE = '/ontonode/rdf-graph-store';
const STATUS_INTERVAL_MS = 2000;
const SHOWN_MAX = 500;

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
function typed(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${id}`);
  return found;
}

/** @param {string} id */
const byId = (id) => typed(id, HTMLElement);
/** @param {string} id */
const input = (id) => typed(id, HTMLInputElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
function element(tag, properties, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children);
  return made;
}

/** @type {(start: string, graph: string) => string} */
const withGraph = (start, graph) => `${start}?graph=${encodeURIComponent(graph)}`;
/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
/** @type {(version: Version) => string} */
const dateOf = (version) => new Date(version.updated).toLocaleString();
/** @type {(error: unknown) => string} */
const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * Throws the node's own words if it refuses.
 * @param {string} url
 * @param {RequestInit} [options]
 */
async function ask(url, options) {
  const response = await fetch(url, options);
  if (!response.ok) throw new Error((await response.text()).trim() || `status ${response.status}`);
  return response;
}

/**
 * @param {string} id
 * @param {'' | 'good' | 'bad'} mood
 * @param {(Node | string)[]} content
 */
function say(id, mood, ...content) {
  byId(id).className = `message ${mood}`;
  byId(id).replaceChildren(...content);
}

/** @param {string} text */
function excerpt(text) {
  const lines = text.trimEnd().split('\n');
  const shown = lines.slice(0, SHOWN_MAX);
  if (lines.length > SHOWN_MAX) shown.push(`… ${counted(lines.length - SHOWN_MAX, 'line')} more`);
  return shown.join('\n') || '(empty)';
}

function applyFilter() {
  const wanted = input('filter').value.toLowerCase();
  for (const item of byId('graphs').querySelectorAll('li')) {
    item.hidden = !item.querySelector('a')?.text.toLowerCase().includes(wanted);
  }
}

async function showGraphs() {
  /** @type {{graphs: {name: string, versionCount: number, latest: Version}[]}} */
  const { graphs } = await (await ask('/ontonode/graphs')).json();
  byId('no-graphs').hidden = graphs.length > 0;
  byId('filter').hidden = graphs.length === 0;
  const items = graphs.map(({ name, versionCount, latest }) => element('li', {},
    element('a', { href: withGraph('#history', name) }, name),
    element('p', { className: 'quiet' },
      `${counted(versionCount, 'version')} · updated ${dateOf(latest)}`)));
  byId('graphs').replaceChildren(...items);
  applyFilter();
}

/**
 * A button that shows the text at `url` in `preview`, and hides it again.
 * @param {string} label
 * @param {string} url
 * @param {HTMLElement} preview
 */
function previewButton(label, url, preview) {
  const onclick = async () => {
    preview.hidden = !preview.hidden && preview.dataset.url === url;
    preview.dataset.url = url;
    preview.textContent = await ask(url).then((reply) => reply.text()).then(excerpt, messageOf);
  };
  return element('button', { className: 'link', onclick }, label);
}

/**
 * @param {Version} version
 * @param {number} index
 * @param {Version[]} all
 */
function versionCard(version, index, all) {
  const url = withGraph(STORE, version.version);
  const preview = element('pre', { hidden: true, tabIndex: 0 });
  return element('li', {},
    element('strong', {}, `Version ${index + 1}`),
    index + 1 === all.length ? element('span', { className: 'badge' }, 'latest') : '',
    element('p', { className: 'quiet' },
      `${dateOf(version)} · event ${version.eventIndex} in block ${version.block}`),
    element('p', {}, element('code', {}, version.version)),
    element('p', { className: 'quiet' }, 'SHA-256 ', element('code', {}, version.contentDigest)),
    element('p', { className: 'actions' },
      previewButton('Show triples', url, preview),
      element('a', { href: url, download: `version-${index + 1}.nt` }, 'Download'),
      element('a', { href: withGraph('#query', version.version) }, 'Query it'),
      previewButton('Audit proof', withGraph('/ontonode/audit', version.version), preview)),
    preview);
}

/** @param {string} name */
async function showHistory(name) {
  byId('history-name').textContent = name;
  byId('versions').replaceChildren();
  typed('new-version', HTMLAnchorElement).href = withGraph('#upload', name);
  typed('metagraph', HTMLAnchorElement).href = `${withGraph(STORE, name)}&view=metagraph`;
  /** @type {{versions: Version[]}} */
  const { versions } = await (await ask(withGraph('/ontonode/graphs', name))).json();
  byId('versions').replaceChildren(...versions.map(versionCard).reverse());
}

function route() {
  const [given, parameters] = location.hash.slice(1).split('?');
  const view = ['history', 'upload', 'query'].includes(given) ? given : 'graphs';
  return { view, graph: new URLSearchParams(parameters).get('graph') ?? '' };
}

async function showView() {
  const { view, graph } = route();
  for (const section of document.querySelectorAll('section')) {
    section.hidden = section.id !== `view-${view}`;
  }
  for (const link of document.querySelectorAll('a')) {
    const isCurrent = link.hash === `#${view === 'history' ? 'graphs' : view}`;
    link.ariaCurrent = isCurrent && link.closest('nav') ? 'page' : null;
  }
  if (view === 'upload' && graph) input('name').value = graph;
  if (view === 'query' && /^did:ihash:[0-9a-f:]+$/.test(graph)) {
    typed('sparql', HTMLTextAreaElement).value = 'SELECT ?subject ?predicate ?object\n' +
      `FROM <${graph}>\nWHERE { ?subject ?predicate ?object }\nLIMIT 50`;
  }
  try {
    if (view === 'graphs') await showGraphs();
    if (view === 'history') await showHistory(graph);
    say('problem', 'bad');
  } catch (error) {
    say('problem', 'bad', messageOf(error));
  }
}

/** @type {number | undefined} */
let shownProgress;

async function showStatus() {
  const line = byId('status');
  try {
    const status = await (await ask('/ontonode/status')).json();
    const ledger = status.ledger === 'embedded' ? 'Embedded ledger' : 'Ethereum sidechain';
    const events = counted(Math.max(status.eventCount, status.progress), 'event');
    line.textContent = status.problem ?? `${ledger} · ${status.progress} of ${events} applied`;
    line.className = status.problem ? 'bad' : '';
    byId('token-field').hidden = !status.writesNeedToken;
    const hasNews = shownProgress !== undefined && shownProgress !== status.progress;
    shownProgress = status.progress;
    if (hasNews && route().view === 'graphs') await showView();
  } catch {
    line.textContent = 'The node does not answer';
    line.className = 'bad';
  }
}

async function upload() {
  const name = input('name').value.trim();
  const text = typed('content', HTMLTextAreaElement).value;
  const file = input('file').files?.[0];
  if (!file && text.trim() === '') throw new Error('Choose a file, or type some triples.');
  const token = input('token').value.trim();
  say('upload-outcome', '', 'Publishing…');
  const response = await ask(withGraph(STORE, name), {
    method: typed('method', HTMLSelectElement).value,
    headers: {
      'Content-Type': typed('syntax', HTMLSelectElement).value,
      ...(token ? { Authorization: `Bearer ${token}` } : {}),
    },
    body: file ?? text,
  });
  const version = new URLSearchParams(response.headers.get('Location')?.split('?')[1]).get('graph');
  const isFinal = response.status !== 202;
  say('upload-outcome', isFinal ? 'good' : '',
    isFinal ? 'Published as ' : 'Accepted. It will appear once it is final, as ',
    element('code', {}, version ?? ''), '. ',
    element('a', { href: withGraph('#history', name) }, 'See its history'));
  await showStatus();
}

/** @param {RdfTerm | undefined} term */
function termCell(term) {
  if (!term) return element('td', {});
  if (term.type === 'uri') return element('td', {}, `<${term.value}>`);
  if (term.type === 'bnode') return element('td', {}, `_:${term.value}`);
  const note = term['xml:lang'] ? `@${term['xml:lang']}` : term.datatype?.replace(/^.*#/, '');
  return element('td', {}, term.value,
    note ? element('span', { className: 'quiet' }, ` ${note}`) : '');
}

/**
 * @param {string[]} variables
 * @param {Record<string, RdfTerm>[]} rows
 */
function resultTable(variables, rows) {
  /** @type {(row: Record<string, RdfTerm>) => HTMLElement} */
  const tableRow = (row) => element('tr', {},
    ...variables.map((name) => termCell(Object.hasOwn(row, name) ? row[name] : undefined)));
  return element('table', {},
    element('thead', {}, element('tr', {}, ...variables.map((name) => element('th', {}, name)))),
    element('tbody', {}, ...rows.map(tableRow)));
}

async function query() {
  byId('results').replaceChildren();
  say('query-outcome', '', 'Running…');
  const response = await ask('/ontonode/sparql', {
    method: 'POST',
    headers: {
      'Content-Type': 'application/sparql-query',
      Accept: 'application/sparql-results+json, text/turtle;q=0.9',
    },
    body: typed('sparql', HTMLTextAreaElement).value,
  });
  if (!response.headers.get('Content-Type')?.includes('json')) {
    byId('results').append(element('pre', {}, excerpt(await response.text())));
    say('query-outcome', 'good', 'The answer is a graph, shown in Turtle.');
    return;
  }
  const answer = await response.json();
  if ('boolean' in answer) {
    say('query-outcome', 'good', answer.boolean ? 'Yes.' : 'No.');
    return;
  }
  const rows = answer.results.bindings;
  const shown = rows.length > SHOWN_MAX ? `, of which the first ${SHOWN_MAX} are shown` : '';
  byId('results').append(resultTable(answer.head.vars, rows.slice(0, SHOWN_MAX)));
  say('query-outcome', 'good', `${counted(rows.length, 'result')}${shown}.`);
}

/**
 * Runs `action` when the form is submitted, one at a time, and shows what it throws.
 * @param {string} name
 * @param {string} buttonId
 * @param {() => Promise<void>} action
 */
function onSubmit(name, buttonId, action) {
  const button = typed(buttonId, HTMLButtonElement);
  byId(`${name}-form`).addEventListener('submit', async (event) => {
    event.preventDefault();
    if (button.disabled) return;
    button.disabled = true;
    await action().catch((error) => say(`${name}-outcome`, 'bad', messageOf(error)));
    button.disabled = false;
  });
}

function chooseSyntaxOfFile() {
  const extension = input('file').files?.[0]?.name.split('.').pop()?.toLowerCase() ?? '';
  for (const option of typed('syntax', HTMLSelectElement).options) {
    if (option.dataset.extensions?.split(' ').includes(extension)) option.selected = true;
  }
}

onSubmit('upload', 'publish', upload);
onSubmit('query', 'run', query);
byId('filter').addEventListener('input', applyFilter);
byId('file').addEventListener('change', chooseSyntaxOfFile);
// A chosen file would otherwise be sent in place of what is being typed.
byId('content').addEventListener('input', () => (input('file').value = ''));
byId('sparql').addEventListener('keydown', (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) {
    typed('query-form', HTMLFormElement).requestSubmit();
  }
});
addEventListener('hashchange', showView);
setInterval(showStatus, STATUS_INTERVAL_MS);
showView();
showStatus();
