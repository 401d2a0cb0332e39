import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { needs } from './processes.js';

export const NEEDS_OPENSSL = needs('openssl', 'openssl');

async function make(folder, name, args) {
  const files = { certificate: `${folder}/${name}.crt`, key: `${folder}/${name}.key` };
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-noenc', '-keyout', files.key];
  const certificate = ['-x509', '-days', '2', '-subj', `/CN=${name}`, '-out', files.certificate];
  await promisify(execFile)('openssl', ['req', '-config', '/dev/null', ...key, ...certificate, ...args]);
  return files;
}

/** A new certificate authority in `folder`. It issues for a subject such as `DNS:localhost` or `IP:127.0.0.1`. */
export async function authority(folder, name = 'authority') {
  const { certificate, key } = await make(folder, name, ['-addext', 'basicConstraints=critical,CA:true']);
  return {
    certificate,
    issue: (holder, subject) =>
      make(folder, holder, ['-CA', certificate, '-CAkey', key, '-addext', `subjectAltName=${subject}`]),
  };
}
