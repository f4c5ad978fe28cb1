// Certificates for loopback addresses, made afresh.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { scratch } from './daemon.mjs';
import { QUIET_HOST } from './port.mjs';

export const openssl = (...args) => execFileSync('openssl', args.flat(), { stdio: 'pipe' });

// Gives the two files' paths as `files`, and the certificate as `pem`. With no `issuer` it is
// self-signed.
export function makeCertificate(name, { algorithm = 'ec', issuer } = {}) {
  const folder = scratch();
  const files = { certificate: join(folder, 'certificate.pem'), key: join(folder, 'key.pem') };
  openssl(
    ['req', '-x509', '-days', '2', '-noenc', '-newkey', algorithm],
    algorithm === 'ec' ? ['-pkeyopt', 'ec_paramgen_curve:P-256'] : [],
    ['-subj', `/CN=${name}`, '-addext', `subjectAltName=IP:127.0.0.1,IP:${QUIET_HOST}`],
    issuer ? ['-CA', issuer.files.certificate, '-CAkey', issuer.files.key] : [],
    ['-out', files.certificate, '-keyout', files.key],
  );
  return { files, pem: readFileSync(files.certificate, 'utf8') };
}
