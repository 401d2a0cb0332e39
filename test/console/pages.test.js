import { posix } from 'node:path';
import t from 'tap';
import { httpRig } from '../support/http-rig.js';

const TOKEN = 'sixteen-characters';
const GET = { method: 'GET' };

t.test(
  'all that the pages refer to is served without the token, under a policy that allows no other source',
  async (t) => {
    const rig = await httpRig(t, {}, { http: `{ token: ${TOKEN} }` });
    const paths = new Set(['/', '/phone']);
    for (const path of paths) {
      const { status, headers, body } = await rig.ask(path, {}, GET);
      t.equal(status, 200, path);
      t.match(headers['content-security-policy'], /^default-src 'none';.* frame-ancestors 'none'/);
      t.notMatch(headers['content-security-policy'], /unsafe-inline|'unsafe-eval|\*|https?:/);
      const references = /["']((?:\.\/)?static\/[^"']+)["']|from '(\.[^']+)'|new URL\('([^']+)', import\.meta/g;
      for (const [, ...groups] of body.matchAll(references))
        paths.add(posix.join(posix.dirname(path), groups.find(Boolean)));
    }
    t.ok(paths.has('/static/wasm/pkg/core_bg.wasm') && paths.has('/static/dist/console/phone/worklet.js'));
    t.equal((await rig.ask('/api/history', {}, GET)).status, 401);
  },
);

t.test('no other file of the package is served', async (t) => {
  const rig = await httpRig(t);
  const others = [
    'package.json',
    'dist/console/server/files.js',
    'dist/ops/access.js',
    'src/console/..%2f..%2fpackage.json',
    '',
  ];
  for (const file of others) t.equal((await rig.ask(`/static/${file}`, {}, GET)).status, 404, file);
});
