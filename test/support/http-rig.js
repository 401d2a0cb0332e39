// A gateway on the virtual clock, with its real HTTP port on loopback.
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { startOperations } from '../../dist/ops/operations.js';
import { ccxmlRig } from './ccxml.js';

/** `http` is that section of the configuration. */
export async function httpRig(t, handlers, { http = '{}', files } = {}) {
  const rig = await ccxmlRig(t, handlers, {
    files: { 'tipring.yaml': `application: app.ccxml\nhttp: ${http}`, ...files },
  });
  const operations = await startOperations(rig, 0);
  t.teardown(() => operations.close());
  const origin = `http://127.0.0.1:${operations.httpAddress.port}`;

  /** `fields` are a form, or the body as it is. */
  async function ask(path, fields = {}, { method = 'POST', headers } = {}) {
    const outgoing = request(origin + path, { method, headers, agent: false });
    outgoing.end(
      method === 'POST' ? String(typeof fields === 'string' ? fields : new URLSearchParams(fields)) : undefined,
    );
    const [response] = await once(outgoing, 'response');
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }

  async function create(fields = { uri: 'app.ccxml' }, options = {}) {
    const { status, body } = await ask('/ccxml/createsession', fields, options);
    if (status !== 200) throw new Error(`createsession gave ${status}: ${body}`);
    return new URLSearchParams(body).get('session.id');
  }

  return Object.assign(rig, { origin, ask, create });
}
