import { formatNumber, make } from './dom.js';
import type { Point } from './messages.js';

const WIDTH = 600;
const HEIGHT = 100;
const SHORTEST_SPAN_MS = 30_000;

function shape(tag: string, attributes: Record<string, string>): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function chart(history: readonly Point[], key: 'rate' | 'lag'): HTMLElement[] {
  const end = history.at(-1)?.time ?? 0;
  const span = Math.max(SHORTEST_SPAN_MS, end - (history[0]?.time ?? 0));
  const peak = Math.max(0, ...history.map((point) => point[key]));
  const xs = history.map(({ time }) => WIDTH * (1 - (end - time) / span));
  const line = history
    .map((point, i) => `${xs[i]},${HEIGHT - (0.95 * HEIGHT * point[key]) / (peak || 1)}`)
    .join(' ');
  const svg = shape('svg', {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    preserveAspectRatio: 'none',
    role: 'img',
    'aria-label': `The ${key} over time`,
  });
  svg.append(
    shape('polygon', { points: `${xs[0] ?? WIDTH},${HEIGHT} ${line} ${WIDTH},${HEIGHT}` }),
    shape('polyline', { points: line }),
  );
  return [
    make('div.plot', svg),
    make(
      'div.axis',
      make('span', `${Math.round(span / 1000)} s ago`),
      make('span', `peak ${formatNumber(peak)}`),
      make('span', 'now'),
    ),
  ];
}
