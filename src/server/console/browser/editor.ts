// Previews SQL on a pipeline's recent input, as one types.
import { callApi, byId, setContent, make, table } from './dom.js';
import type { PipelineView, Preview, RowView } from './messages.js';

const DEBOUNCE_MS = 150;
const OUTCOMES = {
  written: '',
  filtered: 'Filtered out',
  tombstone: 'A tombstone, which passes as it is',
  failed: '',
};

const editor = byId<HTMLTextAreaElement>('sql');
const drafts = new Map<string, string>();
let pipeline: string | undefined;
let latestRequest = 0;
let timer: number | undefined;

export function edit({ name, sql }: PipelineView): void {
  if (name === pipeline) return;
  pipeline = name;
  editor.value = drafts.get(name) ?? sql;
  setContent('preview');
  void preview();
}

editor.addEventListener('input', () => {
  drafts.set(pipeline!, editor.value);
  clearTimeout(timer);
  timer = setTimeout(preview, DEBOUNCE_MS);
});

async function preview(): Promise<void> {
  const request = ++latestRequest;
  const answer = await callApi<Preview>('preview', { pipeline, sql: editor.value }).catch((error: Error) => ({
    problem: error.message,
  }));
  if (request !== latestRequest) return;
  // The last good result stays while the SQL is half typed.
  setContent('problem', 'problem' in answer ? answer.problem : '');
  byId('preview').classList.toggle('stale', 'problem' in answer);
  if ('rows' in answer)
    setContent(
      'preview',
      answer.rows.length > 0 ? results(answer.rows) : make('p.quiet', 'The input has no records yet.'),
    );
}

function results(rows: readonly RowView[]): HTMLElement {
  const columns = [...new Set(rows.flatMap(({ after = [] }) => after.map(([path]) => path)))];
  const cellsOf = (row: RowView): HTMLElement[] => {
    const before = new Map(row.before);
    const after = new Map(row.after);
    const note = Object.assign(make(row.error ? 'td.bad' : 'td.quiet', row.error ?? OUTCOMES[row.outcome]), {
      colSpan: Math.max(1, columns.length),
    });
    const values = columns.map((path) =>
      make(before.get(path) === after.get(path) ? 'td' : 'td.changed', after.get(path) ?? ''),
    );
    return [
      make('td.quiet', `${row.topic}-${row.partition} at ${row.offset}`),
      make('td.quiet', row.key ?? ''),
      ...(row.after ? values : [note]),
    ];
  };
  return table(['Record', 'Key', ...(columns.length > 0 ? columns : [''])], rows.map(cellsOf));
}
