// The parameters of a request URI, as RFC 5552 §2.1 uses them.

/** By lower-case name, each unescaped once. A name may come more than once. */
export function parametersOf(uri: string): [name: string, value: string][] {
  const [address = ''] = uri.slice(uri.indexOf('@') + 1).split('?');
  return address
    .split(';')
    .slice(1)
    .map((pair) => {
      const [name = '', ...value] = pair.split('=');
      return [name.toLowerCase(), unescaped(value.join('='))];
    });
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
