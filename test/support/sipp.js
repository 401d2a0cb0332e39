import { writeFileSync } from 'node:fs';
import { Child, freePort, needs } from './processes.js';

export const NEEDS_SIPP = needs('sipp', 'sip-tester');

const request = (method, cseq, { headers = '', body = '' } = {}) => `
  <send${method === 'ACK' ? '' : ' retrans="500"'}><![CDATA[
    ${method} sip:demo@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:sipp@[local_ip]:[local_port]>;tag=[pid]-[call_number]
    To: <sip:demo@[remote_ip]:[remote_port]>${method === 'INVITE' ? '' : '[peer_tag_param]'}
    Call-ID: [call_id]
    CSeq: ${cseq} ${method}
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Max-Forwards: 70${headers}
    Content-Length: [len]

    ${body}
  ]]></send>`;

/** Pieces of a SIPp scenario. */
export const steps = {
  /** SIPp cannot record, so its SDP names a port where the test listens. */
  call: (mediaPort, payloadType = 0) => `
    ${request('INVITE', 1, {
      headers: '\nContent-Type: application/sdp',
      body: `v=0
        o=sipp 1 1 IN IP4 [local_ip]
        s=-
        c=IN IP4 [media_ip]
        t=0 0
        m=audio ${mediaPort} RTP/AVP ${payloadType} 101
        a=rtpmap:101 telephone-event/8000`,
    })}
    <recv response="100" optional="true"/>
    <recv response="200"/>
    ${request('ACK', 1)}`,
  pause: (milliseconds) => `<pause milliseconds="${milliseconds}"/>`,
  exec: (attribute, value) => `<nop><action><exec ${attribute}="${value}"/></action></nop>`,
  info: (key, cseq) => `
    ${request('INFO', cseq, { headers: '\nContent-Type: application/dtmf-relay', body: `Signal=${key}\nDuration=160` })}
    <recv response="200"/>`,
  awaitBye: () => `
    <recv request="BYE"/>
    <send><![CDATA[
      SIP/2.0 200 OK
      [last_Via:]
      [last_From:]
      [last_To:]
      [last_Call-ID:]
      [last_CSeq:]
      Content-Length: 0
    ]]></send>`,
};

/** Runs SIPp on loopback in `folder`, with a scenario's steps or the name of a built-in one. */
export async function sipp(t, folder, { port }, scenario, args = ['-m', '1']) {
  if (Array.isArray(scenario)) {
    writeFileSync(
      `${folder}/scenario.xml`,
      `<?xml version="1.0"?>\n<scenario name="test">${scenario.join('\n')}</scenario>`,
    );
  }
  const source = Array.isArray(scenario) ? ['-sf', 'scenario.xml'] : ['-sn', scenario];
  const loopback = ['-i', '-mi', '-ci'].flatMap((flag) => [flag, '127.0.0.1']);
  const ports = ['-p', await freePort(), '-cp', await freePort()];
  const limits = ['-nostdin', '-timeout', '100s', '-timeout_error'];
  return new Child(t, 'sipp', [`127.0.0.1:${port}`, ...source, ...loopback, ...ports, ...limits, ...args], {
    cwd: folder,
  });
}
