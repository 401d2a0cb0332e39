// All that a browser may fetch. Paths below /static are the package's own, so that modules find each other.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';

const PACKAGE = new URL('../../../', import.meta.url);

const modules = (folder: string, names: string[]): string[] => names.map((name) => `dist/${folder}/${name}.js`);

const STATIC = [
  ...['base.css', 'dashboard.css', 'timeline.css', 'phone.css', 'icon.svg'].map((name) => `src/console/${name}`),
  ...modules('console/page', ['api', 'dom', 'format', 'node-bar', 'poller', 'token']),
  ...modules('console/dashboard', [
    'call-list',
    'call-view',
    'call-words',
    'chart',
    'health',
    'ladder',
    'main',
    'tiles',
  ]),
  ...modules('console/phone', ['call', 'handset', 'line', 'main', 'node-shims', 'protocol', 'worklet']),
  ...modules('media', ['ip-words', 'types', 'wire']),
  'wasm/pkg/core.js',
  'wasm/pkg/core_bg.wasm',
];

/** The package's file for each path of the HTTP port. */
export const FILES: ReadonlyMap<string, string> = new Map([
  ['/', 'src/console/index.html'],
  ['/phone', 'src/console/phone.html'],
  ...STATIC.map((file) => [`/static/${file}`, file] as const),
]);

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

export async function loadFile(file: string): Promise<{ headers: Record<string, string>; body: Buffer }> {
  const body = await readFile(new URL(file, PACKAGE));
  const headers = {
    'content-type': TYPES[extname(file)] ?? 'application/octet-stream',
    'content-security-policy': policyFor(file.endsWith('.html') ? body.toString() : ''),
    'cross-origin-resource-policy': 'same-origin',
    'referrer-policy': 'same-origin',
  };
  return { headers, body };
}

function policyFor(page: string): string {
  // An import map can only be inline. Browsers take its hash with line ends as LF.
  const [, importMap] = /<script type="importmap">(.*?)<\/script>/s.exec(page.replaceAll('\r\n', '\n')) ?? [];
  const hash = importMap && ` 'sha256-${createHash('sha256').update(importMap).digest('base64')}'`;
  return [
    "default-src 'none'",
    `script-src 'self' 'wasm-unsafe-eval'${hash ?? ''}`,
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; ');
}
