// The four figures at the top, each with its chart.
import { byId, html, morphChildren } from '../page/dom.js';
import { figure, span, timeOfDay } from '../page/format.js';
import type { Period, Point } from '../server/history.js';
import { HARMFUL_LOSS } from './call-words.js';
import { chart } from './chart.js';

interface Tile {
  readonly title: string;
  readonly unit?: string;
  readonly leastTop: number;
  readonly value: (point: Point) => number | undefined;
  /** A second line, of what went wrong. */
  readonly faults?: (point: Point) => number;
  /** From here on callers can hear it. */
  readonly harmful?: number;
}

const TILES: readonly Tile[] = [
  { title: 'Live calls', leastTop: 4, value: (point) => point.liveCalls },
  {
    title: 'Calls a minute',
    leastTop: 4,
    value: (point) => point.started,
    faults: (point) => point.failed + point.refused,
  },
  { title: 'Packet loss', unit: '%', leastTop: 1, value: (point) => point.loss, harmful: HARMFUL_LOSS },
  { title: 'Jitter', unit: 'ms', leastTop: 10, value: (point) => point.jitter, harmful: 30 },
];

export interface Traffic extends Period {
  readonly slots: number;
}

export class Tiles {
  readonly #element = byId('tiles', HTMLElement);
  #traffic?: Traffic;
  /** How far along the charts the pointer is, from 0 to 1. */
  #pointer?: number;

  constructor() {
    this.#element.addEventListener('pointermove', ({ target, clientX }) => {
      const box = target instanceof Element ? target.closest('svg')?.getBoundingClientRect() : undefined;
      this.#point(box && (clientX - box.left) / box.width);
    });
    this.#element.addEventListener('pointerleave', () => this.#point(undefined));
  }

  show(traffic: Traffic): void {
    this.#traffic = traffic;
    const { points, slots } = traffic;
    const index = this.#pointer === undefined ? -1 : Math.round(this.#pointer * (slots - 1)) - (slots - points.length);
    morphChildren(
      this.#element,
      TILES.map((tile) => draw(tile, traffic, points[index] && index)),
    );
  }

  #point(pointer?: number): void {
    this.#pointer = pointer;
    if (this.#traffic) this.show(this.#traffic);
  }
}

function draw(tile: Tile, { points, latest, slots, step }: Traffic, marked?: number): HTMLElement {
  const { title, unit = '', leastTop, faults, harmful = Number.POSITIVE_INFINITY } = tile;
  const point = marked === undefined ? latest : points[marked];
  const [value, faulty] = [point && tile.value(point), (point && faults?.(point)) ?? 0];
  const values = points.map(tile.value);
  const series = [{ tone: 'accent', values }];
  if (faults && points.some(faults)) series.push({ tone: 'bad', values: points.map(faults) });
  const peak = Math.max(0, ...values.map((one) => one ?? 0));
  const period = span(slots * step);
  return html(
    'article',
    { class: 'card tile' },
    html(
      'h3',
      {},
      title,
      html(
        'small',
        {},
        point && marked !== undefined ? timeOfDay(point.time) : peak > 0 && `peak ${figure(peak)} ${unit}`,
      ),
    ),
    html(
      'p',
      {},
      html(
        'strong',
        { class: value === undefined ? 'muted' : value >= harmful ? 'bad' : '' },
        value === undefined ? '–' : figure(value),
      ),
      html('span', { class: 'muted' }, value === undefined ? 'no audio' : unit),
      faulty > 0 && html('span', { class: 'bad' }, `${figure(faulty)} failed or refused`),
    ),
    chart(series, { label: `${title} over the last ${period}`, slots, leastTop, marked }),
  );
}
