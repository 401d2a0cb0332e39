import { currentToken, replaceToken } from './token.js';

const PATIENCE = 10_000;
/** The Date header has whole seconds, so less than this says nothing. */
const MIN_SKEW = 3000;

let skew = 0;

/** The time by the gateway's clock, which this machine's may differ from. */
export const gatewayNow = (): number => Date.now() + skew;

/** Without a status, the gateway was not reached. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** The path is relative to the page. Asks the user for the token if that is what is missing. */
export async function ask<T>(path: string, options: Pick<RequestInit, 'method' | 'signal'> = {}): Promise<T> {
  const token = currentToken();
  const { response, text } = await exchange(path, {
    method: options.method,
    headers: token ? { authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.any([AbortSignal.timeout(PATIENCE), ...(options.signal ? [options.signal] : [])]),
  });
  if (response.status === 401) return replaceToken(token).then(() => ask(path, options));
  const ahead = Date.parse(response.headers.get('date') ?? '') - Date.now();
  skew = Math.abs(ahead) > MIN_SKEW ? ahead : 0;
  const body = response.headers.get('content-type')?.includes('json') && text ? JSON.parse(text) : undefined;
  if (response.ok) return body;
  throw new ApiError(body?.error ?? `the answer was HTTP ${response.status}`, response.status);
}

async function exchange(path: string, init: RequestInit): Promise<{ response: Response; text: string }> {
  try {
    const response = await fetch(path, init);
    return { response, text: await response.text() };
  } catch {
    throw new ApiError('the gateway does not answer');
  }
}
