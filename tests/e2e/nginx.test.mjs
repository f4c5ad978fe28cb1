// Runs the sample nginx configuration, with only its names and ports changed.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';

import { findProgram, visit } from './support/browser.mjs';
import { afterTest } from './support/cleanup.mjs';
import { Client, encode, refusal } from './support/client.mjs';
import { ROOT, launch, scratch, startDaemon } from './support/daemon.mjs';
import { QUIET_HOST, freePort } from './support/port.mjs';
import { makeCertificate } from './support/tls.mjs';

const SAMPLE = readFileSync(join(ROOT, 'systemd/nginx.conf'), 'utf8');
const VISITOR = '127.0.0.3';
const { files, pem } = makeCertificate('proxy');
const basic = (credentials) => ({ Authorization: `Basic ${encode(credentials)}` });

function writeConfig(folder, sample, changes) {
  let site = sample;
  for (const [from, to] of Object.entries(changes)) {
    assert.ok(site.includes(from), `the sample has no ${from}`);
    site = site.replace(from, to);
  }
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
     http { access_log off; ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
     ${site} }`,
  );
}

// moted trusts the user header in both tests, so only nginx can keep a forged one out.
async function startBoth(t, sample) {
  const address = `${QUIET_HOST}:${await freePort()}`;
  const url = `https://${address}/mote/`;
  const proxy = { addresses: ['127.0.0.1'], user_header: 'X-Remote-User' };
  const daemon = await startDaemon(t, { config: { public_url: url, proxy } });

  const folder = scratch();
  writeFileSync(join(folder, 'passwords'), 'ann:{PLAIN}secret\n');
  writeConfig(folder, sample, {
    'listen 443': `listen ${address}`,
    '/etc/ssl/certs/example.org.pem': files.certificate,
    '/etc/ssl/private/example.org.key': files.key,
    '/etc/nginx/mote.passwords': join(folder, 'passwords'),
    'http://127.0.0.1:7780/': daemon.url,
  });
  const nginx = launch(findProgram('nginx'), ['-e', 'stderr', '-p', folder, '-c', 'nginx.conf']);
  afterTest(t, () => nginx.kill());
  await nginx.printed(/getrlimit/);

  const via = (headers) => ({
    ca: pem,
    servername: '',
    localAddress: VISITOR,
    agent: false,
    headers,
  });
  return {
    daemon,
    url,
    connect: (token, headers) => Client.open(url, token, via(headers)),
    async fetch(path, headers, body) {
      const outgoing = request(new URL(path, url), { ...via(headers), method: body && 'POST' });
      const [response] = await once(outgoing.end(body), 'response');
      return { status: response.statusCode, text: await text(response) };
    },
  };
}

test('the page, WebSocket and POST work under a prefix', async (t) => {
  const { daemon, connect, fetch } = await startBoth(t, SAMPLE);
  assert.match((await fetch('')).text, /<title>Mote/);
  assert.equal((await fetch('/mote')).status, 301);
  assert.equal((await fetch('metrics')).status, 401);
  assert.equal((await fetch('', { Host: 'other.example.org' })).status, 403);

  const call = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'vm.list' }).padEnd(2 << 20);
  const reply = await fetch('rpc', { Authorization: `Bearer ${daemon.token}` }, call);
  assert.deepEqual(JSON.parse(reply.text).result.vms, []);

  const forged = { 'X-Remote-User': 'ann', 'X-Forwarded-For': '192.0.2.1', ...basic('ann:guess') };
  const client = await connect(null, forged);
  await refusal(client.call('vm.list'), 'unauthenticated');
  await refusal(client.call('auth.login', { token: 'wrong' }), 'unauthenticated');
  assert.equal((await daemon.child.printed(/login_failed address="(.*)"\n/))[1], VISITOR);
  await client.call('auth.login', { token: daemon.token });
  await client.call('vm.list');
});

test('single sign-on names the user who gave the password', async (t) => {
  const { daemon, url, connect, fetch } = await startBoth(t, SAMPLE.replace(/#(?=\w)/g, ''));
  assert.equal((await fetch('', { 'X-Remote-User': 'ann' })).status, 401);
  assert.equal((await fetch('', basic('ann:guess'))).status, 401);

  const client = await connect(null, { 'X-Remote-User': 'bob', ...basic('ann:secret') });
  await client.call('vm.list');
  await daemon.child.printed(/login user="user-\S+" name="ann" by="proxy"/);
  assert.doesNotMatch(daemon.child.log, /bob/);

  const httpCredentials = { username: 'ann', password: 'secret' };
  const screen = await visit(t, url, { httpCredentials, ignoreHTTPSErrors: true });
  await screen.role('button', 'ann').waitFor();
  await screen.page.close();
});
