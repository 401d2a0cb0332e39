// The `hints` attribute, through which a document sets SIP headers.
import { HeaderError, type HeaderLines, headerLines } from '../call/connection.js';
import { userToUserHeader } from '../call/parties.js';
import { type Data, type DataRecord, isRecord } from '../document/script/scope.js';
import { semanticError } from './events.js';

/** Takes `{ headers: { 'X-A': 'b' } }`, where a value may be a list, and IBM's `{ 'x-a': { value: 'b' } }`. */
export function hintedHeaders(hints: Data, aai?: string): HeaderLines {
  const { headers, ...others }: DataRecord = isRecord(hints) ? hints : {};
  const boxed = Object.entries(others).filter(([, value]) => isRecord(value) && 'value' in value);
  const pairs = [...Object.entries(isRecord(headers) ? headers : {}), ...boxed].flatMap(([name, values]) =>
    [values].flat(1).flatMap((entry) => {
      const value = isRecord(entry) ? entry.value : entry;
      return value === undefined || value === null ? [] : [[name, String(value)] as const];
    }),
  );
  try {
    return headerLines(aai ? [...pairs, userToUserHeader(aai)] : pairs);
  } catch (error) {
    throw error instanceof HeaderError ? semanticError(error.message) : error;
  }
}
