/** XML and ABNF are sent in UTF-8, whatever they were saved in, and have to say so. */
export function asUtf8(text: string): string {
  return text.replace(/^(#ABNF 1\.0 |<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8)[\w.:-]+/i, '$1UTF-8');
}
