// The configuration file: its sample, its check and its reload. Also moted's options.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { boardBecomes, describeBoard, startBoard } from './support/board.mjs';
import { ROOT, scratch, startDaemon } from './support/daemon.mjs';
import { request } from './support/http.mjs';
import { MOTED, checkConfig, outputOf, reload, runToEnd } from './support/operator.mjs';
import { makeCertificate } from './support/tls.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const SAMPLE = read('systemd/moted.yaml');
const SCHEMA = JSON.parse(read('daemon/config/config.schema.json'));
const { schemas } = JSON.parse(read('protocol/rpc/openrpc.json')).components;

// A setting's "#" is followed by a key or by indentation, and a remark's by one space.
const UNCOMMENTED = SAMPLE.replace(/^#(?=\w| {2})/gm, '');

function keysOf(schema) {
  const { properties = {}, items } = schema.$ref ? schemas[schema.$ref.split('/').pop()] : schema;
  if (items) return keysOf(items);
  return Object.entries(properties).flatMap(([key, inner]) => [key, ...keysOf(inner)]);
}

function assertRefused({ status, stderr }, message, expectedStatus = 1) {
  assert.match(stderr, message);
  assert.equal(status, expectedStatus);
}

test('the sample loads as it is, and with every setting in use', () => {
  const { certificate, key } = makeCertificate('sample').files;
  const inUse = UNCOMMENTED.replace('/etc/mote/fullchain.pem', certificate).replace(
    '/etc/mote/key.pem',
    key,
  );
  for (const text of [SAMPLE, inUse]) {
    const { stdout, stderr } = checkConfig(text);
    assert.deepEqual({ stdout, stderr }, { stdout: 'the configuration is valid\n', stderr: '' });
  }
});

test('the sample and the manual name every key', () => {
  const sections = UNCOMMENTED.split('\n\n');
  const manual = read('docs/operation.md') + read('docs/classrooms.md');
  for (const [top, schema] of Object.entries(SCHEMA.properties)) {
    const section = sections.find((text) => new RegExp(`^${top}:`, 'm').test(text)) ?? '';
    for (const key of [top, ...keysOf(schema)]) {
      assert.match(section, new RegExp(`^[ -]*${key}:`, 'm'), `the sample lacks ${top}: ${key}`);
      assert.ok(new RegExp(`[\`.]${key}[\`.]`).test(manual), `the manual lacks ${top}: ${key}`);
    }
  }
});

test('the manual names every metric', async (t) => {
  const { text } = await request(await startDaemon(t), '/metrics');
  const manual = read('docs/operation.md');
  const names = [...text.matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
  assert.ok(names.includes('mote_vms'));
  assert.deepEqual(
    names.filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});

test('a mistake is reported with its line', () => {
  for (const [text, message] of [
    ['workers: 2\nworker: 3\n', /moted.yaml:2: .*worker/],
    ['\nlimits:\n  vms: many\n', /moted.yaml:3: .*vms/],
    ['limits:\n\tvms: 3\n', /moted.yaml:2: /],
    ['workers: 1\nlisten: 7780\n', /moted.yaml:2: .*listen/],
    ['workers: 1\nworkers: 2\n', /moted.yaml:2: .*workers/],
    ['proxy:\n  addresses:\n    - ::1\n    - nginx\n', /moted.yaml:4: 'nginx' is not an IP/],
  ]) {
    assertRefused(checkConfig(text), message);
  }
});

test('a file saved on Windows reads the same', () => {
  const text = '\uFEFF# Zoë\r\nworkers: 2\r\nlimits:\r\n  vms: 0';
  for (const encoding of ['utf8', 'utf16le']) {
    assertRefused(checkConfig(Buffer.from(text, encoding)), /moted.yaml:4: .*vms/);
  }
});

test('an address beyond loopback needs TLS or an explicit setting', () => {
  const listen = '0.0.0.0:7780';
  assertRefused(checkConfig({ listen }), /open to the network.*allow_plain_http/);
  assertRefused(runToEnd(MOTED, ['--listen', '[::]:0', '--state', scratch()]), /open to the net/);
  assert.equal(checkConfig({ listen, allow_plain_http: true }).status, 0);
  assert.equal(checkConfig({ listen, tls: makeCertificate('open').files }).status, 0);
});

test('a reload applies a good file whole, and nothing of a bad one', async (t) => {
  const daemon = await startDaemon(t, { config: {} });
  const statusFor = async (Host) =>
    (await request(daemon, '/healthz', { headers: { Host } })).status;
  assert.equal(await statusFor('a.example.org'), 403);

  daemon.configure({ hosts: ['a.example.org'], workers: 1 });
  assert.match(await reload(daemon), /the change to 'workers' needs a restart[^]*reloaded/);
  assert.equal(await statusFor('a.example.org'), 200);

  daemon.configure('hosts: [b.example.org]\nworkers: 0\n');
  assert.match(await reload(daemon), /error: .*moted.yaml:2: [^]*stays as it was/);
  assert.equal(await statusFor('a.example.org'), 200);
  assert.equal(await statusFor('b.example.org'), 403);
});

test('a reload adds and removes boards, and leaves the others in use', async (t) => {
  const [kept, passing] = await Promise.all(
    ['kept', 'passing'].map(async (name) => ({ name, device: (await startBoard(t)).device })),
  );
  const daemon = await startDaemon(t, { config: { boards: [kept] } });
  const admin = await daemon.connect();
  await boardBecomes(admin, 'kept', 'ready');
  const { vm } = await admin.call('vm.create', { isa: 'uvm', board: 'kept' });

  daemon.configure({ boards: [passing, kept] });
  await reload(daemon);
  await boardBecomes(admin, 'passing', 'ready');
  daemon.configure({ boards: [kept] });
  await reload(daemon);
  assert.equal(await describeBoard(admin, 'passing'), undefined);
  assert.equal((await admin.call('vm.state', { vm })).status, 'paused');
});

test('a start that cannot work says why', async (t) => {
  const daemon = await startDaemon(t);
  const start = (...args) =>
    runToEnd(MOTED, ['--listen', '127.0.0.1:0', '--state', scratch(), ...args]);
  assertRefused(start('--state', daemon.state), /another moted is using/);
  assertRefused(start('--state', join(daemon.state, 'mote.db')), /as the state directory/);
  assertRefused(start('--listen', new URL(daemon.url).host), /Address already in use/);
  assertRefused(start('--config', join(scratch(), 'none.yaml')), /none.yaml: No such file/);
  assertRefused(start('--web', scratch()), /cannot read the web client's index.html/);
  const unwatchable = { stdio: ['ignore', 'pipe', 'pipe'] };
  assertRefused(runToEnd(MOTED, ['--private'], unwatchable), /must be a pipe or a terminal/);
  assertRefused(start('--check'), /--check needs --config/, 2);
});

test('the manual page has every option', () => {
  const page = read('docs/man/moted.8').replaceAll('\\-', '-');
  const options = outputOf(MOTED, ['--help']).match(/--[a-z]+/g);
  assert.deepEqual(
    options.filter((option) => !page.includes(option)),
    [],
  );
});
