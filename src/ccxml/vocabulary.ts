// The elements of CCXML 1.0, and their attributes.
import type { AttributeRule } from '../document/attribute-rules.js';

const CACHING = ['maxage', 'maxstale'];
const SUBMITTING = ['namelist', 'method', 'enctype', 'hints', ...CACHING];
const DIALOG = ['type', 'parameters', 'dialogid', 'mediadirection', ...SUBMITTING];
const PARTNER = ['connectionid', 'conferenceid'];

/** What a transition may hold. */
export const EXECUTABLE: Readonly<Record<string, AttributeRule>> = {
  accept: { optional: ['connectionid', 'hints'] },
  assign: { required: ['name', 'expr'] },
  cancel: { required: ['sendid'] },
  createcall: {
    required: ['dest'],
    optional: ['connectionid', 'aai', 'callerid', 'hints', 'timeout', 'joinid', 'joindirection'],
  },
  createccxml: { required: ['next'], optional: ['sessionid', 'parameters', 'timeout', ...SUBMITTING] },
  createconference: {
    required: ['conferenceid'],
    optional: ['confname', 'reservedtalkers', 'reservedlisteners', 'hints'],
  },
  destroyconference: { required: ['conferenceid'], optional: ['hints'] },
  dialogprepare: { required: ['src'], atMostOne: [PARTNER], optional: DIALOG },
  dialogstart: { exactlyOne: ['src', 'prepareddialogid'], atMostOne: [PARTNER], optional: DIALOG },
  dialogterminate: { required: ['dialogid'], optional: ['immediate', 'hints'] },
  disconnect: { optional: ['connectionid', 'reason', 'hints'] },
  else: {},
  elseif: { required: ['cond'] },
  exit: { optional: ['expr', 'namelist'] },
  fetch: { required: ['next'], optional: ['type', 'fetchid', 'timeout', 'mode', ...SUBMITTING] },
  goto: { required: ['fetchid'] },
  if: { required: ['cond'] },
  join: {
    required: ['id1', 'id2'],
    optional: ['duplex', 'hints', 'entertone', 'exittone', 'autoinputgain', 'autooutputgain', 'dtmfclamp', 'toneclamp'],
  },
  log: { required: ['expr'], optional: ['label'] },
  merge: { required: ['connectionid1', 'connectionid2'], optional: ['hints'] },
  move: { required: ['sessionid'], exactlyOne: ['source', 'event'], optional: ['hints'] },
  redirect: { required: ['dest'], optional: ['connectionid', 'reason', 'hints'] },
  reject: { optional: ['connectionid', 'reason', 'hints'] },
  script: { atMostOne: [['src', 'fetchid']], optional: ['timeout', 'charset', ...CACHING] },
  send: { required: ['target', 'name'], optional: ['targettype', 'sendid', 'delay', 'namelist', 'hints'] },
  unjoin: { required: ['id1', 'id2'], optional: ['hints'] },
  var: { required: ['name'], optional: ['expr'] },
};

export const VOCABULARY: Readonly<Record<string, AttributeRule>> = {
  ...EXECUTABLE,
  ccxml: { optional: ['version', 'xml:base'] },
  eventprocessor: { optional: ['statevariable'] },
  meta: { required: ['content'], exactlyOne: ['name', 'http-equiv'] },
  metadata: {},
  // Only earlier drafts have `name`, which is kept because it has no modern spelling as an attribute.
  transition: { optional: ['state', 'event', 'cond', 'name'] },
};

export function definitionOf(name: string): AttributeRule | undefined {
  return Object.hasOwn(VOCABULARY, name) ? VOCABULARY[name] : undefined;
}
