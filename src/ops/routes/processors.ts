// CCXML's `basichttp` and `createsession` processors, through which a web application sends events and starts sessions.
import type { IncomingMessage } from 'node:http';
import { parseSeconds } from '../../ccxml/document.js';
import { isEventName } from '../../ccxml/events.js';
import { nest } from '../../ccxml/values.js';
import { parseDuration } from '../../document/duration.js';
import { DocumentError } from '../../document/position.js';
import type { Control } from '../../gateway/control.js';
import { type Answer, Refusal } from '../answer.js';
import type { Asked, Route } from '../route.js';

export const PROCESSORS = ['basichttp', 'createsession'] as const;

const MAX_BYTES = 64 * 1024;
const MAX_FIELDS = 500;
const FORM = 'application/x-www-form-urlencoded';

type Fields = Record<string, string | undefined>;

export function processorRoutes(control: Control): Route[] {
  return [
    { method: 'POST', path: '/ccxml/basichttp', serve: async (asked) => sendEvent(await fieldsOf(asked), control) },
    {
      method: 'POST',
      path: '/ccxml/createsession',
      serve: async (asked) => createSession(await fieldsOf(asked), control),
    },
  ];
}

async function fieldsOf({ request, query }: Asked): Promise<Fields> {
  // The URL's own fields win, so that one session can name another in the target of a <send>.
  const pairs = [...(await readForm(request)), ...query];
  if (pairs.length > MAX_FIELDS) throw new Refusal(413, `a request may have ${MAX_FIELDS} fields`);
  return Object.fromEntries(pairs);
}

async function readForm(request: IncomingMessage): Promise<URLSearchParams> {
  const { 'content-type': type = FORM, 'content-length': declared } = request.headers;
  const tooLarge = new Refusal(413, `the body may have ${MAX_BYTES / 1024} kB`);
  if (!type.toLowerCase().startsWith(FORM)) throw new Refusal(415, `the body must be ${FORM}`);
  if (Number(declared) > MAX_BYTES) throw tooLarge;
  let body = Buffer.alloc(0);
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    body = Buffer.concat([body, chunk]);
    if (body.length > MAX_BYTES) throw tooLarge;
  }
  return new URLSearchParams(body.toString());
}

function sendEvent({ sessionid, name = '', eventsource = '', ...rest }: Fields, control: Control): Answer {
  if (!sessionid) throw new Refusal(400, '"sessionid" is missing');
  if (!isEventName(name)) throw new Refusal(400, '"name" is missing, or cannot be the name of an event');
  const outcome = control.send(sessionid, {
    ...nest(Object.entries(rest)),
    name,
    eventsource,
    eventsourcetype: 'basichttp',
  });
  if (outcome === 'unknown') throw new Refusal(403, 'there is no such session');
  if (outcome === 'busy') throw new Refusal(503, 'that session has too many events waiting');
  return { status: 204 };
}

async function createSession(fields: Fields, control: Control): Promise<Answer> {
  const { uri, method = 'get', postbody, timeout, maxage, maxstale, enctype, ...rest } = fields;
  if (control.state !== 'running') throw new Refusal(503, 'the gateway is stopping');
  if (!uri) throw new Refusal(400, '"uri" is missing');
  if (!/^(get|post)$/i.test(method)) throw new Refusal(400, '"method" must be get or post');
  const url = control.locate(uri);
  if (!url)
    throw new Refusal(
      403,
      '"uri" must be an http: or https: URL, or a file in the folder of the configuration or application',
    );
  const request = {
    url,
    method: method.toUpperCase() as 'GET' | 'POST',
    enctype,
    fields: [...new URLSearchParams(postbody)],
    timeout: timeIn('timeout', timeout, parseDuration),
    maxAge: timeIn('maxage', maxage, parseSeconds),
    maxStale: timeIn('maxstale', maxstale, parseSeconds),
  };
  try {
    const id = await control.createSession(request, { ...nest(Object.entries(rest)), type: 'createsession' });
    return { status: 200, body: new URLSearchParams({ 'session.id': id }) };
  } catch (error) {
    throw error instanceof DocumentError ? new Refusal(400, error.message) : error;
  }
}

function timeIn(
  name: string,
  text: string | undefined,
  parse: (text: string) => number | undefined,
): number | undefined {
  const time = text === undefined ? undefined : parse(text);
  if (text !== undefined && time === undefined) throw new Refusal(400, `"${name}" is not a time such as 3s`);
  return time;
}
