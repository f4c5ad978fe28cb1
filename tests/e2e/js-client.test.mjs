// The JavaScript library, as the build bundles it, from Node.js.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import WebSocket from 'ws';

import { afterTest } from './support/cleanup.mjs';
import { BUILD, ROOT, startDaemon } from './support/daemon.mjs';
import { startRelay } from './support/relay.mjs';

const { Client, decode, encode, failedWith } = await import(join(BUILD, 'js/mote.mjs'));

const example = (name) => readFileSync(join(ROOT, 'examples/uvm2', name));
const linkBecomes = (client, wanted) =>
  new Promise((resolve) => client.on('link', (link) => link === wanted && resolve()));

async function connect(t, url, token) {
  const client = await Client.connect(url, { token, WebSocket });
  afterTest(t, () => client.close());
  return client;
}

test('the generated types are those of openrpc.json', () => {
  execFileSync(process.execPath, [join(ROOT, 'clients/js/generate.mjs'), '--check']);
});

test('every byte survives base64, and text goes as UTF-8', () => {
  const bytes = Uint8Array.from({ length: 256 }, (_, index) => index);
  assert.equal(encode(bytes), Buffer.from(bytes).toString('base64'));
  assert.deepEqual(decode(encode(bytes)), bytes);
  assert.equal(encode('é'), 'w6k=');
});

test('it runs a program and hears its output', async (t) => {
  const daemon = await startDaemon(t);
  const client = await connect(t, daemon.url, daemon.token);
  const chunks = [];
  client.on('console.output', ({ data }) => chunks.push(decode(data)));

  const { vm } = await client.call('vm.create', { isa: 'uvm2' });
  const files = [{ name: 'hello.asm', data: encode(example('hello.asm')) }];
  await client.call('vm.load', { vm, files });
  assert.equal((await client.call('vm.run', { vm, wait: true })).status, 'halted');
  assert.deepEqual(Buffer.concat(chunks), example('hello.out'));
});

test('a failure carries its kind and its diagnostics', async (t) => {
  const daemon = await startDaemon(t);
  await assert.rejects(connect(t, daemon.url, 'wrong'), (e) => failedWith(e, 'unauthenticated'));

  const client = await connect(t, daemon.url, daemon.token);
  const files = [{ name: 'bad.asm', data: encode('\n nonsense r1, r2\n') }];
  const error = await client.call('program.build', { isa: 'uvm', files }).catch((e) => e);
  assert.ok(failedWith(error, 'build_failed'));
  assert.equal(error.data.diagnostics[0].line, 2);
});

test('a request that the server cannot read leaves no call waiting', async (t) => {
  const daemon = await startDaemon(t);
  const client = await connect(t, daemon.url, daemon.token);
  const unreadable = () => client.call('vm.create', { isa: 'uvm', name: '\ud800' });
  await assert.rejects(unreadable(), (error) => failedWith(error, 'parse'));
  assert.equal(client.link, 'open');

  const back = linkBecomes(client, 'open');
  const both = await Promise.allSettled([unreadable(), unreadable()]);
  assert.ok(both.every(({ reason }) => failedWith(reason, 'disconnected')));
  await back;
});

test('it fails calls while the link is down, then logs in again', async (t) => {
  const daemon = await startDaemon(t);
  const relay = await startRelay(t, daemon.url);
  const client = await connect(t, relay.url, daemon.token);
  const { vm } = await client.call('vm.create', { isa: 'uvm' });

  const cutOff = client.call('server.ping');
  relay.cut();
  await assert.rejects(cutOff, (error) => failedWith(error, 'disconnected'));
  await assert.rejects(client.call('server.ping'), (error) => failedWith(error, 'disconnected'));
  assert.equal(client.link, 'reconnecting');

  relay.mend();
  await linkBecomes(client, 'open');
  assert.equal((await client.call('vm.state', { vm })).status, 'paused');
});

test('it gives up when its token is revoked', async (t) => {
  const daemon = await startDaemon(t);
  const admin = await connect(t, daemon.url, daemon.token);
  const { token, user } = await admin.call('user.create', { name: 'student' });
  const client = await connect(t, daemon.url, token);
  await Promise.all([linkBecomes(client, 'refused'), admin.call('user.reissue', { user })]);
  await assert.rejects(client.call('server.ping'), (error) => failedWith(error, 'disconnected'));
});
