import { writeFileSync } from 'node:fs';
import { Child, freePort, needs } from './processes.js';

export const NEEDS_SIPP = needs('sipp', 'sip-tester');

const CALLEE = 'sip:[service]@[remote_ip]:[remote_port]';
const CONTACT = 'Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>';
const SDP = '\nContent-Type: application/sdp';

const request = (method, cseq, { uri = '[next_url]', branch = '[branch]', headers = '\n[routes]', body = '' } = {}) => `
  <send${method === 'ACK' ? '' : ' retrans="500"'}><![CDATA[
    ${method} ${uri} SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=${branch}
    From: <sip:sipp@[local_ip]:[local_port]>;tag=[pid]-[call_number]
    To: <${CALLEE}>${method === 'INVITE' ? '' : '[peer_tag_param]'}
    Call-ID: [call_id]
    CSeq: ${cseq} ${method}
    ${CONTACT}
    Max-Forwards: 70${headers}
    Content-Length: [len]

    ${body}
  ]]></send>`;

const response = (status, { tag = '', headers = '', body = '' } = {}) => `
  <send><![CDATA[
    SIP/2.0 ${status}
    [last_Via:]
    [last_From:]
    [last_To:]${tag}
    [last_Call-ID:]
    [last_CSeq:]${headers}
    Content-Length: [len]

    ${body}
  ]]></send>`;

/** SIPp cannot record, so its SDP names a port where the test listens. */
const sdp = (mediaPort, payloadType = 0) => `v=0
  o=sipp 1 1 IN IP4 [local_ip]
  s=-
  c=IN IP4 [media_ip]
  t=0 0
  m=audio ${mediaPort} RTP/AVP ${payloadType} 101
  a=rtpmap:101 telephone-event/8000`;

/** The ACK for a refusal belongs to the INVITE's transaction, so it needs the same branch. */
const branchOf = (cseq) => `z9hG4bK-[pid]-[call_number]-invite${cseq}`;

/** With an account, it answers the challenge to the INVITE before it. */
function invite(mediaPort, { payloadType, account }) {
  const cseq = account ? 2 : 1;
  const answer = account ? `\n[authentication username=${account.username} password=${account.password}]` : '';
  const parts = { uri: CALLEE, branch: branchOf(cseq), headers: answer + SDP, body: sdp(mediaPort, payloadType) };
  const progress = [100, 180].map((status) => `<recv response="${status}" optional="true"/>`);
  return [cseq, request('INVITE', cseq, parts) + progress.join('')];
}

/** Pieces of a SIPp scenario. */
export const steps = {
  call(mediaPort, payloadType, account) {
    const [cseq, sending] = invite(mediaPort, { payloadType, account });
    return `${sending}<recv response="200" rrs="true"/>${request('ACK', cseq)}`;
  },
  refusedCall(status, account) {
    const [cseq, sending] = invite('[media_port]', { account });
    const ack = request('ACK', cseq, { uri: CALLEE, branch: branchOf(cseq), headers: '' });
    return `${sending}<recv response="${status}"${status === 401 ? ' auth="true"' : ''}/>${ack}`;
  },
  answer(mediaPort) {
    const dialog = { tag: ';tag=[pid]-[call_number]', headers: `\n[last_Record-Route:]\n${CONTACT}` };
    return `
      <recv request="INVITE"/>
      ${response('180 Ringing', dialog)}
      ${response('200 OK', { ...dialog, headers: dialog.headers + SDP, body: sdp(mediaPort) })}
      <recv request="ACK"/>`;
  },
  pause: (milliseconds) => `<pause milliseconds="${milliseconds}"/>`,
  exec: (attribute, value) => `<nop><action><exec ${attribute}="${value}"/></action></nop>`,
  info: (key, cseq) => `
    ${request('INFO', cseq, { headers: '\n[routes]\nContent-Type: application/dtmf-relay', body: `Signal=${key}\nDuration=160` })}
    <recv response="200"/>`,
  awaitBye: () => `<recv request="BYE"/>${response('200 OK')}`,
};

let scenarios = 0;

/**
 * Runs SIPp on loopback in `folder`, with a scenario's steps or the name of a built-in one.
 * It calls `user` at `port`. Without a port it waits for a call, on the `port` of what this gives.
 */
export async function sipp(t, folder, { port, user = 'demo' }, scenario, args = ['-m', '1']) {
  const file = `scenario-${++scenarios}.xml`;
  if (Array.isArray(scenario)) {
    writeFileSync(
      `${folder}/${file}`,
      `<?xml version="1.0"?>\n<scenario name="test">${scenario.join('\n')}</scenario>`,
    );
  }
  const target = port ? [`127.0.0.1:${port}`, '-s', user] : [];
  const source = Array.isArray(scenario) ? ['-sf', file] : ['-sn', scenario];
  const loopback = ['-bind_local', ...['-i', '-mi', '-ci'].flatMap((flag) => [flag, '127.0.0.1'])];
  const ownPort = await freePort();
  const ports = ['-p', ownPort, '-cp', await freePort()];
  const limits = ['-nostdin', '-timeout', '100s', '-timeout_error'];
  const child = new Child(t, 'sipp', [...target, ...source, ...loopback, ...ports, ...limits, ...args], {
    cwd: folder,
  });
  return Object.assign(child, { port: ownPort });
}

/** Asserts that a SIPp run ends with every call as its scenario has it. */
export async function succeeds(t, run, message = 'SIPp counts the call as a success') {
  t.equal(await run.exited, 0, message, { stderr: run.stderr });
}
