import { html, svg } from '../page/dom.js';
import { figure } from '../page/format.js';

const HEIGHT = 100;

export interface Series {
  /** The class that colours it. */
  readonly tone: string;
  /** Oldest first. The line has a gap where one is missing. */
  readonly values: readonly (number | undefined)[];
}

export interface ChartOptions {
  readonly label: string;
  /** How many values fill the width. Fewer keep to the right. */
  readonly slots: number;
  /** The scale goes at least this high, so that a trifle does not look like a mountain. */
  readonly leastTop: number;
  /** The index of the value that is pointed at. */
  readonly marked?: number;
}

export function chart(series: readonly Series[], { label, slots, leastTop, marked }: ChartOptions): HTMLElement {
  const top = roundedUp(Math.max(leastTop, ...series.flatMap(({ values }) => values.map((value) => value ?? 0))));
  const start = slots - (series[0]?.values.length ?? 0);
  const y = (value: number): string => (HEIGHT * (1 - value / top)).toFixed(1);
  const shapes = series.map(({ tone, values }) => {
    const runs = runsOf(values).map(({ from, run }) => {
      const line = `M${run.map((value, index) => `${start + from + index} ${y(value)}`).join('L')}h0`;
      return { line, area: `${line}V${HEIGHT}H${start + from}Z` };
    });
    const path = (part: 'line' | 'area'): SVGElement =>
      svg('path', { class: part, d: runs.map((run) => run[part]).join('') });
    return svg('g', { class: tone }, path('area'), path('line'));
  });
  const picture = svg(
    'svg',
    { viewBox: `0 0 ${slots - 1} ${HEIGHT}`, preserveAspectRatio: 'none', role: 'img', 'aria-label': label },
    svg('path', { class: 'grid', d: [0, HEIGHT / 2, HEIGHT].map((at) => `M0 ${at}H${slots - 1}`).join('') }),
    ...shapes,
    marked !== undefined && svg('path', { class: 'mark', d: `M${start + marked} 0V${HEIGHT}` }),
  );
  const scale = html(
    'div',
    { class: 'scale', 'aria-hidden': 'true' },
    html('span', {}, figure(top)),
    html('span', {}, '0'),
  );
  return html('div', { class: 'chart' }, scale, picture);
}

function roundedUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((factor) => factor * power >= value) ?? 10);
}

function runsOf(values: Series['values']): { from: number; run: number[] }[] {
  const runs: { from: number; run: number[] }[] = [];
  for (const [index, value] of values.entries()) {
    if (value === undefined) continue;
    if (values[index - 1] === undefined) runs.push({ from: index, run: [] });
    runs.at(-1)?.run.push(value);
  }
  return runs;
}

/** One bar for each step: whether all was well in it. */
export function strip(well: readonly boolean[], slots: number): SVGElement {
  const bars = (wanted: boolean): string =>
    well.map((value, index) => (value === wanted ? `M${slots - well.length + index} 0h.7v1h-.7Z` : '')).join('');
  const label = `Had a fault in ${well.filter((value) => !value).length} of the last ${well.length} steps`;
  return svg(
    'svg',
    { class: 'strip', viewBox: `0 0 ${slots} 1`, preserveAspectRatio: 'none', role: 'img', 'aria-label': label },
    svg('path', {
      class: 'unknown',
      d: Array.from({ length: slots - well.length }, (_, at) => `M${at} 0h.7v1h-.7Z`).join(''),
    }),
    svg('path', { class: 'good', d: bars(true) }),
    svg('path', { class: 'bad', d: bars(false) }),
  );
}
