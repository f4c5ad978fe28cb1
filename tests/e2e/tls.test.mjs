// TLS from certificate files, and their renewal.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { appendFileSync, copyFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from 'node:tls';

import { file } from './support/client.mjs';
import { ROOT, scratch, startDaemon } from './support/daemon.mjs';
import { request } from './support/http.mjs';
import { checkConfig, reload } from './support/operator.mjs';
import { makeCertificate, openssl } from './support/tls.mjs';

// The name in the certificate that a new connection gets.
async function presentedName(daemon, options) {
  const socket = connect({ host: '127.0.0.1', port: new URL(daemon.url).port, ...options });
  await once(socket, 'secureConnect');
  const name = socket.getPeerCertificate().subject.CN;
  socket.destroy();
  return name;
}

function makeChain(name, root) {
  const intermediate = makeCertificate('intermediate', { issuer: root });
  const leaf = makeCertificate(name, { issuer: intermediate });
  appendFileSync(leaf.files.certificate, intermediate.pem);
  return leaf;
}

function renew(files, { files: { certificate, key } }) {
  copyFileSync(certificate, files.certificate);
  copyFileSync(key, files.key);
}

test('pages and calls go over TLS 1.2 or later, with the whole chain', async (t) => {
  const root = makeCertificate('root');
  const ca = root.pem;
  const daemon = await startDaemon(t, { config: { tls: makeChain('leaf', root).files } });
  assert.match(daemon.url, /^https:/);

  const [response] = await once(get(`${daemon.url}healthz`, { ca, agent: false }), 'response');
  assert.equal(response.resume().statusCode, 200);
  const client = await daemon.connect(daemon.token, { ca });
  const vm = await client.load('cflea', file(join(ROOT, 'examples/cflea/hello.asm')));
  assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
  const { data } = await vm('mem.read', { address: 0, length: 65536 });
  assert.equal(Buffer.from(data, 'base64').length, 65536);

  assert.equal(await presentedName(daemon, { ca, maxVersion: 'TLSv1.2' }), 'leaf');
  const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'ALL:@SECLEVEL=0' };
  await assert.rejects(presentedName(daemon, { ca, ...old }), /alert/);
  await assert.rejects(request(daemon, '/healthz'));
  await client.call('server.ping');
});

test('a reload takes up a renewed certificate, and keeps connections', async (t) => {
  const first = makeCertificate('first', { algorithm: 'rsa:2048' });
  const daemon = await startDaemon(t, { config: { tls: first.files } });
  const client = await daemon.connect(daemon.token, { ca: first.pem });
  const root = makeCertificate('root');

  for (const name of ['second', 'third']) {
    renew(first.files, makeChain(name, root));
    assert.match(await reload(daemon), /reloaded/);
    assert.equal(await presentedName(daemon, { ca: root.pem }), name);
  }
  const prefersRsa = { ca: root.pem, sigalgs: 'RSA-PSS+SHA256:ECDSA+SHA256' };
  assert.equal(await presentedName(daemon, prefersRsa), 'third');

  writeFileSync(first.files.certificate, first.pem);
  assert.match(await reload(daemon), /not the key of the first certificate[^]*stays as it was/);
  daemon.configure({});
  assert.match(await reload(daemon), /turning TLS on or off needs a restart/);
  assert.equal(await presentedName(daemon, { ca: root.pem }), 'third');
  await client.call('server.ping');
});

test('the check names the file and what is wrong with it', () => {
  const { certificate, key } = makeCertificate('good').files;
  const locked = join(scratch(), 'locked.pem');
  openssl(['pkey', '-in', key, '-aes128', '-passout', 'pass:secret', '-out', locked]);
  const weak = makeCertificate('weak', { algorithm: 'rsa:512' }).files;

  for (const [tls, message] of [
    [{ certificate: `${certificate}.gone`, key }, /certificate.pem.gone for TLS: No such file/],
    [{ certificate: key, key }, /key.pem for TLS: it must hold certificates/],
    [{ certificate, key: certificate }, /certificate.pem for TLS: it must hold a private key/],
    [{ certificate, key: locked }, /locked.pem for TLS: .* with no password/],
    [{ certificate, key: makeCertificate('other').files.key }, /not the key of the first/],
    [weak, /its key is too short/],
  ]) {
    const { status, stderr } = checkConfig({ tls });
    assert.match(stderr, message);
    assert.equal(status, 1);
  }

  const expired = join(scratch(), 'expired.pem');
  openssl(['x509', '-in', certificate, '-key', key, '-days', '-1', '-out', expired]);
  const { status, stderr } = checkConfig({ tls: { certificate: expired, key } });
  assert.match(stderr, /warning: the certificate in .* has expired/);
  assert.equal(status, 0);
});
