import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, rootCertificates } from 'node:tls';
import { codeOf, fileProblem } from '../../runtime/errors.js';
import { DEFAULT_PORTS } from '../../sip/transport/flow.js';
import type { TransportSettings } from '../../sip/transport/transports.js';
import { locationOf } from '../location.js';
import type { Configuration } from './schema.js';
import type { Source } from './source.js';

type TlsConfiguration = NonNullable<NonNullable<Configuration['sip']>['tls']>;

/** With a certificate we listen for TLS. Without one we can still connect. Notes its problems in `source`. */
export function readTls(tls: TlsConfiguration, source: Source, base: URL): Pick<TransportSettings, 'tls' | 'tlsPort'> {
  const blame = (key: string, problem: string): void => source.blame(['sip', 'tls', key], `sip.tls.${key} ${problem}`);
  const read = (key: 'certificate' | 'key' | 'authorities'): string | undefined => {
    const location = tls[key];
    if (location === undefined) return undefined;
    try {
      const pem = readFileSync(locationOf(location, base) ?? location, 'utf8').replace(/^\ufeff/, '');
      if (key !== 'key') new X509Certificate(pem);
      return pem;
    } catch (error) {
      blame(
        key,
        codeOf(error)?.startsWith('ERR_OSSL')
          ? 'must be a certificate in PEM form'
          : `cannot be read: ${fileProblem(error)}`,
      );
      return undefined;
    }
  };
  const [cert, key, authorities] = [read('certificate'), read('key'), read('authorities')];
  for (const needy of ['key', 'port'] as const) {
    if (tls[needy] !== undefined && !tls.certificate) blame(needy, 'needs a "certificate" beside it');
  }
  try {
    // One file may hold both the certificate and its key.
    const context = createSecureContext({
      cert,
      key: cert && (key ?? cert),
      ca: authorities && [authorities, ...rootCertificates],
    });
    return { tls: context, tlsPort: cert ? (tls.port ?? DEFAULT_PORTS.TLS) : undefined };
  } catch {
    blame('key', "must be the certificate's private key, in PEM form and without a passphrase");
    return {};
  }
}
