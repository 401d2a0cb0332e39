// From a file's bytes to its `keyword=value` pairs and semicolons, however they were typed and saved.
import { isUtf8 } from 'node:buffer';
import { DocumentError } from '../../document/position.js';
import { decodeText } from '../../document/text.js';
import { isKind, keywordOf } from './keywords.js';
import type { Place, Report } from './report.js';

const MAX_LINE = 8192;
const MAX_KEY = 64;
const COMMENT = /^(#|\/\/)/;
/** A `#` that starts a value, or a part of one, is not a comment. */
const TRAILING_COMMENT = /(?<![=,\s])\s+#|(?<=;)#/;

export interface Setting extends Place {
  /** In the manual's spelling, if it is a keyword. */
  readonly key: string;
  readonly value: string;
}

/** A semicolon on a line of its own. One after a value is dropped, since some people end every line so. */
export const END = 'end';

interface Line extends Place {
  text: string;
}

export function readSettings(bytes: Buffer, report: Report): (Setting | typeof END)[] {
  const found: (Setting | typeof END)[] = [];
  let inComment = false;
  for (const line of joined(linesOf(bytes, report), report)) {
    const { text } = line;
    if (inComment && isProse(text)) {
      report.note(line, 'this was read as the rest of the comment above it');
      continue;
    }
    inComment = COMMENT.test(text);
    if (inComment || text === '') continue;
    const rest = text.replace(/^[;\s]+/, '');
    if (rest === text) found.push(...settingsIn(line, report));
    else if (rest === '') found.push(END);
    else if (isKind(keywordAt(rest) ?? ''))
      found.push(END, ...settingsIn({ ...line, text: rest, column: line.column + text.length - rest.length }, report));
    else report.note(line, 'what follows the semicolon was read as a comment');
  }
  return found;
}

/** The two halves of a value such as `1000, menu`. The second is empty if there is no separator. */
export function halvesOf(value: string, separator = /,/): [string, string] {
  const at = value.search(separator);
  return at < 0 ? [value, ''] : [unquoted(value.slice(0, at)), unquoted(value.slice(at + 1))];
}

function linesOf(bytes: Buffer, report: Report): Line[] {
  return decode(bytes, report)
    .split(/\r\n?|\n/)
    .map((written, index) => {
      const place = { line: index + 1, column: written.length - written.trimStart().length + 1 };
      if (written.length > MAX_LINE) report.fail(place, `a line may have ${MAX_LINE} characters`);
      const text = written.replace(/\s/g, ' ').replaceAll('\u200b', '').trim();
      if (COMMENT.test(text)) return { ...place, text };
      const control = text.search(/\p{Cc}/u);
      if (control >= 0)
        report.fail({ ...place, column: place.column + control }, 'this is a control character; is the file text?');
      return { ...place, text: text.split(TRAILING_COMMENT, 1)[0] ?? '' };
    });
}

/** AIX saves Latin-1, which Windows-1252 includes, and DOS ends a file with Ctrl-Z. */
function decode(bytes: Buffer, report: Report): string {
  try {
    const text = decodeText({ url: new URL('file:///'), bytes, charset: isUtf8(bytes) ? 'utf-8' : 'windows-1252' });
    return text.replaceAll('\x1a', '').replaceAll('\r\r\n', '\n');
  } catch (error) {
    if (!(error instanceof DocumentError)) throw error;
    const { line = 1, column = 1 } = error.position;
    return report.fail({ line, column }, error.problem.replace(/, or declare.*/, ''));
  }
}

/** A line goes on after a backslash, and where it was broken at an equals sign or a comma. */
function joined(lines: readonly Line[], report: Report): Line[] {
  const whole: Line[] = [];
  for (const line of lines) {
    const last = whole.at(-1);
    if (last && continues(last.text, line.text)) {
      last.text = last.text.replace(/\\$/, '').trimEnd() + line.text;
      if (last.text.length > MAX_LINE) report.fail(last, `a line may have ${MAX_LINE} characters`);
    } else whole.push(line);
  }
  return whole;
}

/** A keyword starts afresh even after a backslash, which may be the end of a Windows folder. */
function continues(text: string, next: string): boolean {
  if ([text, next].some((one) => one === '' || COMMENT.test(one)) || next.startsWith(';') || keywordAt(next))
    return false;
  return /[\\=,]$/.test(text) || /^[=,]/.test(next);
}

function keywordAt(text: string): string | undefined {
  const equals = text.slice(0, MAX_KEY).indexOf('=');
  return equals < 0 ? undefined : keywordOf(text.slice(0, equals));
}

/** Not a setting, nor one that has lost its equals sign. */
function isProse(text: string): boolean {
  const [, first = ''] = /^(\w+)(?:$| *:| +[^ ,]+ *(?:,|$))/.exec(text) ?? [];
  return /^[^;#][^=]*$/.test(text) && !COMMENT.test(text) && !keywordOf(first);
}

/** A semicolon parts settings only before a keyword, since URLs and lists hold semicolons too. */
function settingsIn({ text, line, column }: Line, report: Report): Setting[] {
  const starts = [0];
  for (const { index, 0: separator } of text.matchAll(/;[; ]*/g)) {
    const next = index + separator.length;
    const inUrl = separator === ';' && text.slice(starts.at(-1), index).includes('://');
    if (keywordAt(text.slice(next)) && !inUrl) starts.push(next);
  }
  return starts.map((start, index) => {
    const place = { line, column: column + start };
    const [, key = '', value = ''] = /^([^=]*)=(.*)/.exec(text.slice(start, starts[index + 1])) ?? [];
    const name = keywordOf(key) ?? key.trim();
    if (name.length > MAX_KEY || !/^\p{L}[\p{L}\w.-]*$/u.test(name))
      report.fail(place, 'this is not keyword=value, a semicolon, or a comment that starts with #');
    return { ...place, key: name, value: unquoted(value.replace(/(?<![; ])[; ]+$|^[; ]+$/, '')) };
  });
}

function unquoted(text: string): string {
  return text
    .trim()
    .replace(/^(?:["“]([^"“”]*)["”]|['‘]([^'‘’]*)['’])$/, '$1$2')
    .trim();
}
