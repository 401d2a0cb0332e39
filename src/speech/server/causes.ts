// Completion-Cause, which the versions number differently: RFC 6787 §8.4.4 and §9.4.11, RFC 4463 §7.4.4 and §8.4.12.
import type { Version } from '../mrcp/wire/message.js';

/** By MRCPv2's name: its code there, and the nearest cause in MRCPv1. */
const CAUSES = {
  normal: ['000', '000 normal'],
  'parse-failure': ['002', '002 parse-failure'],
  error: ['004', '004 error'],

  success: ['000', '000 success'],
  'no-match': ['001', '001 no-match'],
  'no-input-timeout': ['002', '002 no-input-timeout'],
  'hotword-maxtime': ['003', '003 recognition-timeout'],
  'grammar-load-failure': ['004', '004 gram-load-failure'],
  'grammar-compilation-failure': ['005', '005 gram-comp-failure'],
  'recognizer-error': ['006', '006 error'],
  'success-maxtime': ['008', '008 too-much-speech-timeout'],
  cancelled: ['011', '006 error'],
  'semantics-failure': ['012', '006 error'],
  'partial-match': ['013', '001 no-match'],
  'partial-match-maxtime': ['014', '003 recognition-timeout'],
  'no-match-maxtime': ['015', '003 recognition-timeout'],
  'grammar-definition-failure': ['016', '005 gram-comp-failure'],
} as const;

export type Cause = keyof typeof CAUSES;

export function causeText(cause: Cause, version: Version): string {
  const [code, inV1] = CAUSES[cause];
  return version === 1 ? inV1 : `${code} ${cause}`;
}
