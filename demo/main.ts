// Shows the view in the URL's hash, on the selected back end.
import { createContext, type Context, type ContextOptions } from 'lanework';
import { showError } from './shell/error.js';
import { Session } from './shell/session.js';
import { find, h } from './ui/dom.js';
import { views } from './views/index.js';

type Backend = NonNullable<ContextOptions['backend']>;

const links = views.map(({ id, title }) => h('a', { href: `#${id}` }, title));
const radio = (backend: Backend) => find<HTMLInputElement>(`#backend [value=${backend}]`);

let backend: Backend = 'auto';
let session: Session | undefined;
let queued = false;
let shown = Promise.resolve();

/** An unavailable back end is reported, and the previous one stays in use. */
async function openContext(wanted: Backend): Promise<Context> {
  try {
    const cx = await createContext({ backend: wanted });
    backend = wanted;
    return cx;
  } catch (error) {
    if (wanted === backend) throw error;
    showError(error);
    radio(backend).checked = true;
    return createContext({ backend });
  }
}

async function show(): Promise<void> {
  queued = false;
  const view = views.find(({ id }) => location.hash === `#${id}`) ?? views[0];
  links.forEach((link, i) => (link.ariaCurrent = views[i] === view ? 'page' : null));
  document.title = `${view.title} · lanework`;
  find('h1').textContent = view.title;
  find('#summary').textContent = view.summary;

  await session?.close();
  session = undefined;
  showError(null);
  const wanted = find<HTMLInputElement>('#backend :checked').value as Backend;
  const [cx, { start }] = await Promise.all([openContext(wanted), view.load()]);
  if (queued) return cx.dispose();
  session = new Session(cx);
  await start(session);
}

/** Changes made before a view starts to open are coalesced into one. */
function queueShow(): void {
  session?.stop();
  find('main').ariaBusy = 'true';
  if (queued) return;
  queued = true;
  shown = shown.then(show).catch(showError);
}

// `?backend=gpu` sets the switch.
const asked = new URLSearchParams(location.search).get('backend');
if (asked === 'gpu' || asked === 'cpu') radio(asked).checked = true;

find('nav').append(...links);
find('#backend').addEventListener('change', queueShow);
addEventListener('hashchange', queueShow);
addEventListener('unhandledrejection', ({ reason }) => showError(reason));
addEventListener('error', ({ error, message }) => showError(error ?? message));
queueShow();
