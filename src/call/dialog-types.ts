// The media types of dialogs that have a source of their own.
export const VOICEXML = 'application/voicexml+xml';
export const FLOW = 'application/x-flow';
export const HTML = 'text/html';
export const STREAM = 'application/x-audio-stream';

/** Where the URL leaves no doubt. A web server may send anything under any name. */
export function typeByName({ protocol, pathname }: URL): string | undefined {
  if (protocol === 'ws:' || protocol === 'wss:') return STREAM;
  if (protocol !== 'file:') return undefined;
  if (/\.m?[jt]s$/i.test(pathname)) return FLOW;
  return /\.x?html?$/i.test(pathname) ? HTML : undefined;
}

/** For a dialog that call control starts without naming a type. */
export function defaultTypeOf(src: string, base: URL): string {
  const url = URL.parse(src, base);
  return (url && typeByName(url)) ?? VOICEXML;
}
