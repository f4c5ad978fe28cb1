// moted's side of being a service, with systemd's own tools standing in for systemd.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { Socket, connect } from 'node:net';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';

import { afterTest } from './support/cleanup.mjs';
import { Client, refusal } from './support/client.mjs';
import { launch, scratch, startDaemon } from './support/daemon.mjs';
import { request } from './support/http.mjs';
import { MOTED, outputOf } from './support/operator.mjs';
import { QUIET_HOST, freePort } from './support/port.mjs';

async function activate(t, options, command) {
  const child = launch('systemd-socket-activate', [...options, ...command]);
  afterTest(t, () => child.kill());
  await child.printed(/Listening on/);
  return child;
}

// Gives the environment of a service, and a process that prints what is sent to its manager.
async function manage(t) {
  const NOTIFY_SOCKET = join(scratch(), 'notify');
  const manager = await activate(
    t,
    ['--datagram', '-l', NOTIFY_SOCKET],
    ['sh', '-c', 'exec cat <&3'],
  );
  return { manager, env: { NOTIFY_SOCKET, WATCHDOG_USEC: '60000' } };
}

test('the connection that starts the daemon is served', async (t) => {
  const address = `${QUIET_HOST}:${await freePort()}`;
  const state = scratch();
  const child = await activate(t, ['-l', address], [MOTED, '--state', state]);
  const url = `http://${address}/`;
  assert.equal((await request({ url }, '/healthz')).status, 200);
  assert.equal((await child.printed(/listening on (\S+)\n/))[1], url);

  const client = await Client.open(url, readFileSync(join(state, 'admin.token'), 'utf8').trim());
  await client.call('vm.create', { isa: 'cflea' });
  child.kill('SIGTERM');
  assert.equal(await child.ended, 0, child.log);
});

test('sockets that it cannot serve are refused', async (t) => {
  for (const [count, message] of [
    [1, /not a listening TCP socket/],
    [2, /2 sockets were handed over/],
  ]) {
    const paths = Array.from({ length: count }, () => join(scratch(), 'socket'));
    const options = paths.flatMap((path) => ['-l', path]);
    const child = await activate(t, options, [MOTED, '--state', scratch()]);
    connect(paths[0]).on('error', () => {});
    assert.equal(await child.ended, 1);
    assert.match(child.log, message);
  }
});

test('it reports readiness, feeds the watchdog, and says when it stops', async (t) => {
  const { manager, env } = await manage(t);
  const daemon = await startDaemon(t, { env });
  await manager.printed(/READY=1(WATCHDOG=1){3}/);
  await daemon.stop();
  await manager.printed(/STOPPING=1/);
});

test("a private daemon leaves its parent's service alone", async (t) => {
  const { manager, env } = await manage(t);
  const child = launch(MOTED, ['--private'], { env });
  await child.printed(/listening on/);
  child.stdin.end();
  assert.equal(await child.ended, 0);

  launch('systemd-notify', ['--no-block', 'LAST=1'], { env: { ...process.env, ...env } });
  await manager.printed(/LAST=1/);
  assert.doesNotMatch(manager.log, /READY|WATCHDOG|STOPPING/);
});

test('lines for the journal have a priority, and others the time', async (t) => {
  const path = join(scratch(), 'journal');
  const journal = openSync(path, 'w');
  afterTest(t, () => closeSync(journal));
  const { dev, ino } = fstatSync(journal, { bigint: true });
  const env = { JOURNAL_STREAM: `${dev}:${ino}` };

  const wrapper = ['sh', '-c', 'exec "$@" 2>"$0"', path];
  const logged = await startDaemon(t, { env, wrapper });
  await (await logged.connect()).call('user.create', { name: 'A "B" C' });
  await logged.stop();
  const lines = readFileSync(path, 'utf8');
  assert.match(lines, /^<6>the administrator's token is in /m);
  assert.match(lines, /^<5>audit: login user="admin" .* address="127.0.0.1"$/m);
  assert.match(lines, /^<5>audit: user_create by="admin" .* name="A \\x22B\\x22 C"/m);
  assert.ok(!lines.includes(logged.token));

  const { child } = await startDaemon(t, { env });
  await child.printed(/^\d{4}-\d\d-\d\dT[\d:]{8}Z the administrator's token/m);
});

test('a log that nobody reads does not stop the daemon, and its gap is counted', async (t) => {
  const path = join(scratch(), 'log');
  outputOf('mkfifo', [path]);
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const config = { limits: { failed_logins_per_minute: 1000000 } };
  const daemon = await startDaemon(t, { config, wrapper: ['sh', '-c', 'exec "$@" 2>"$0"', path] });
  const client = await daemon.connect();
  const fail = () => refusal(client.call('auth.login', { token: 'wrong' }), 'unauthenticated');

  // A pipe of 64 KiB holds about 1,000 of these lines.
  const flood = 1200;
  await Promise.all(Array.from({ length: flood }, fail));
  const reader = new Socket({ fd, writable: false });
  const whole = text(reader.pipe(new PassThrough()));
  await once(reader, 'data');
  await fail();
  await daemon.stop();

  const log = await whole;
  const dropped = Number(/lines dropped: (\d+)/.exec(log)[1]);
  assert.equal(log.match(/login_failed/g).length + dropped, flood + 1);
});
