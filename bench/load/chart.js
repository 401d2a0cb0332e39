const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 400, 70, 110, 50, 50];
const COLOURS = ['#666', '#0b6bcb', '#c2570c'];

/** An SVG of CPU against calls. Each series has a `name`, and `points` of calls and microseconds. */
export function chart(series) {
  const points = series.flatMap(({ points }) => points);
  const most = Math.max(...points.map(([calls]) => calls));
  const step = 100 * Math.ceil(Math.max(...points.map(([, cost]) => cost)) / 400);
  const x = (calls) => Math.round(LEFT + (calls / most) * (WIDTH - LEFT - RIGHT));
  const y = (cost) => Math.round(HEIGHT - BOTTOM - (cost / (4 * step)) * (HEIGHT - TOP - BOTTOM));
  const text = (left, top, anchor, words, colour = '#222') =>
    `<text x="${left}" y="${top}" text-anchor="${anchor}" fill="${colour}">${words}</text>`;
  const grid = [0, 1, 2, 3, 4].flatMap((line) => [
    `<path d="M${LEFT} ${y(line * step)}H${WIDTH - RIGHT}" stroke="#ddd"/>`,
    text(LEFT - 8, y(line * step) + 4, 'end', line * step),
  ]);
  const ticks = [...new Set(points.map(([calls]) => calls))].map((calls) => text(x(calls), y(0) + 20, 'middle', calls));
  const lines = series.flatMap(({ name, points }, index) => [
    `<polyline points="${points.map(([calls, cost]) => [x(calls), y(cost)]).join(' ')}" fill="none" stroke="${COLOURS[index]}" stroke-width="2"/>`,
    ...points.map(([calls, cost]) => `<circle cx="${x(calls)}" cy="${y(cost)}" r="4" fill="${COLOURS[index]}"/>`),
    text(x(points.at(-1)[0]) + 10, y(points.at(-1)[1]) + 4, 'start', name, COLOURS[index]),
  ]);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="14">`,
    '<title>CPU for a call-second</title>',
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(LEFT, 28, 'start', 'CPU for a call-second, in µs'),
    text(x(most / 2), HEIGHT - 8, 'middle', 'Calls held'),
    ...[...grid, ...ticks, ...lines],
    '</svg>\n',
  ].join('\n');
}
