import { chart } from './chart.js';
import { callApi, byId, formatNumber, setContent, make, table } from './dom.js';
import { edit } from './editor.js';
import type { Overview, PipelineView } from './messages.js';

const REFRESH_MS = 1000;
let overview: Overview = { worker: '', pipelines: [] };

const badge = (state: string): HTMLElement =>
  make(`span.state.${state.toLowerCase().replace(/\W/g, '')}`, state);
const linkTo = (name: string): string => `#${encodeURIComponent(name)}`;

function show(): void {
  const { worker, pipelines } = overview;
  const chosen = pipelines.find(({ name }) => linkTo(name) === location.hash) ?? pipelines[0];
  const link = ({ name, state }: PipelineView): HTMLElement =>
    Object.assign(make(name === chosen.name ? 'a.chosen' : 'a', make('span', name), badge(state)), {
      href: linkTo(name),
    });
  setContent('worker', worker);
  setContent('pipelines', ...pipelines.map(link));
  byId('empty').hidden = pipelines.length > 0;
  byId('pipeline').hidden = pipelines.length === 0;
  if (chosen) showPipeline(chosen);
}

function showPipeline(view: PipelineView): void {
  setContent('title', view.name, badge(view.state));
  setContent('route', `${view.inputs} → ${view.outputs}`);
  setContent(
    'counts',
    ...(['read', 'written', 'filtered', 'failed'] as const).map((key) =>
      make('span', make('b', formatNumber(view[key])), ` ${key}`),
    ),
  );
  for (const key of ['rate', 'lag'] as const) {
    setContent(key, formatNumber(view[key]));
    setContent(`${key}-chart`, ...chart(view.history, key));
  }
  const workers = view.workers.map(({ id, state, partitions, lag, note }) => [
    make('td', id),
    make('td', badge(state)),
    make('td', formatNumber(lag)),
    make('td.wraps', ...partitions.map((name) => make('span.partition', name)), make('div.bad', note ?? '')),
  ]);
  setContent('workers', table(['Worker', 'State', 'Lag', 'Partitions'], workers));
  const errors = view.errors.map(({ time, code, message }) => [
    make('td.quiet', new Date(time).toLocaleTimeString()),
    make('td.bad', code),
    make('td.wraps', message),
  ]);
  setContent(
    'errors',
    errors.length > 0 ? table(['Time', 'Code', 'Record'], errors) : make('p.quiet', 'None.'),
  );
  edit(view);
}

async function refresh(): Promise<void> {
  try {
    overview = await callApi<Overview>('overview');
    show();
    byId('offline').hidden = true;
  } catch {
    byId('offline').hidden = false;
  }
  setTimeout(refresh, REFRESH_MS);
}

addEventListener('hashchange', show);
void refresh();
