// HTTP, WebSocket, and being safe by default.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { text as readAll } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';

import { api } from './support/api.mjs';
import { afterTest } from './support/cleanup.mjs';
import { refusal } from './support/client.mjs';
import { BUILD, launch, scratch, startDaemon } from './support/daemon.mjs';
import { POLL, SPIN } from './support/guests.mjs';
import { metric, openSocket, post, request } from './support/http.mjs';

const web = scratch();
writeFileSync(join(web, 'index.html'), '<style nonce="{{nonce}}"></style>');
writeFileSync(join(web, 'app.js'), 'start();');
writeFileSync(join(web, 'app.js.gz'), gzipSync('start();'));
const outside = join(scratch(), 'outside.txt');
writeFileSync(outside, 'private');
symlinkSync(outside, join(web, 'link.txt'));

const config = { hosts: ['mote.test'], origins: ['https://course.test'] };
const daemon = await startDaemon(null, { config, args: ['--web', web] });
after(() => daemon.stop());

const message = (method, params) => ({ jsonrpc: '2.0', id: 1, method, params });
const PING = message('server.ping');

function rawPost({ token }, call) {
  const body = JSON.stringify(call);
  return (
    `POST /rpc HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\n` +
    `Content-Length: ${body.length}\r\n\r\n${body}`
  );
}
const bearer = { Authorization: `Bearer ${daemon.token}` };

test('it is bound to the loopback address alone', () => {
  const port = Number(new URL(daemon.url).port).toString(16).toUpperCase().padStart(4, '0');
  const listeners = ['tcp', 'tcp6']
    .flatMap((table) => readFileSync(`/proc/net/${table}`, 'utf8').split('\n'))
    .map((line) => line.trim().split(/\s+/))
    .filter(([, local, , state]) => state === '0A' && local.endsWith(`:${port}`));
  assert.deepEqual(
    listeners.map(([, local]) => local),
    [`0100007F:${port}`],
  );
});

test('it refuses to start in the clear on a network address, or on a state in use', async () => {
  const moted = (...args) => launch(join(BUILD, 'moted'), args);
  const open = moted('--listen', '0.0.0.0:0', '--state', scratch());
  assert.equal(await open.ended, 1);
  assert.match(open.log, /allow_plain_http/);
  const second = moted('--listen', '127.0.0.1:0', '--state', daemon.state);
  assert.equal(await second.ended, 1);
  assert.match(second.log, /another moted is using/);
});

test('the token and the database are private to their owner', () => {
  for (const name of ['admin.token', 'mote.db']) {
    assert.equal(statSync(join(daemon.state, name)).mode & 0o777, 0o600);
  }
});

test('every method but two needs a login', async () => {
  const stranger = await daemon.connect(null);
  const open = api.methods.filter((method) => method['x-access'] === 'anyone');
  assert.deepEqual(
    open.map(({ name }) => name),
    ['auth.login', 'room.join'],
  );
  for (const { name } of api.methods.filter((method) => !open.includes(method))) {
    await refusal(stranger.call(name), 'unauthenticated', /log in first/);
  }
  await refusal(stranger.call('auth.login', { token: 'guess' }), 'unauthenticated');
  assert.equal((await stranger.call('auth.login', { token: daemon.token })).role, 'admin');
  assert.deepEqual(await stranger.call('server.ping'), {});
});

test('a wrong Bearer token gets 401', async () => {
  await assert.rejects(daemon.connect('guess'), /401/);
  const { status, text } = await post(daemon, PING, { Authorization: 'Bearer guess' });
  assert.deepEqual([status, JSON.parse(text).error.data.kind], [401, 'unauthenticated']);
});

test('a login in a POST lasts for its batch, not for the connection', async () => {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  const send = async (body) =>
    JSON.parse(
      (await request(daemon, '/rpc', { method: 'POST', agent, body: JSON.stringify(body) })).text,
    );
  const [, pinged] = await send([message('auth.login', { token: daemon.token }), PING]);
  assert.deepEqual(pinged.result, {});
  assert.equal((await send(PING)).error.data.kind, 'unauthenticated');
  agent.destroy();
});

test('messages are small before login', async () => {
  const stranger = await daemon.connect(null);
  const { error } = await stranger.exchange(' '.repeat(20000));
  assert.equal(error.data.limit, 'message_bytes_before_login');
  assert.equal((await post(daemon, ' '.repeat(20000), {})).status, 413);
  assert.equal((await post(daemon, ' '.repeat(9 << 20))).status, 413);
  assert.equal((await post(daemon, JSON.stringify(PING).padEnd(1 << 20))).status, 200);
});

test('Host and Origin must be ours, on every route', async () => {
  const { host } = new URL(daemon.url);
  const refused = [
    { Host: 'elsewhere.test' },
    { Host: 'mote.test.elsewhere.test' },
    { Host: '127.0.0.1.elsewhere.test' },
    { Host: 'x'.repeat(400) },
    { Origin: 'http://elsewhere.test' },
    { Origin: 'http://127.0.0.1:1' },
    { Origin: `http://${host}.elsewhere.test` },
    { Origin: 'http://course.test' },
    { Origin: 'null' },
    { Origin: `http://${'x'.repeat(400)}` },
  ];
  for (const headers of refused) {
    assert.equal((await post(daemon, PING, { ...bearer, ...headers })).status, 403);
    assert.equal((await request(daemon, '/app.js', { headers })).status, 403);
    await assert.rejects(daemon.connect(daemon.token, { headers }), /403/);
  }
  const accepted = [
    { Origin: `http://${host}` },
    { Host: 'localhost:7780', Origin: 'http://localhost:7780' },
    { Host: '[::1]:7780' },
    { Host: 'MOTE.test:8443', Origin: 'https://mote.test:8443' },
    { Origin: 'https://course.test' },
  ];
  for (const headers of accepted) {
    assert.equal((await post(daemon, PING, { ...bearer, ...headers })).status, 200);
    await (await daemon.connect(daemon.token, { headers })).close();
  }
});

test('the page has a strict policy with a new nonce each time', async () => {
  const [first, second] = [await request(daemon, '/'), await request(daemon, '/?x=1')];
  const [, nonce] = first.text.match(/nonce="(\w{32})"/);
  assert.match(
    first.headers['content-security-policy'],
    new RegExp(`^default-src 'none'.*'nonce-${nonce}'`),
  );
  assert.equal(second.status, 200);
  assert.ok(!second.text.includes(nonce));
});

test('files come compressed on request, and are revalidated', async () => {
  const plain = await request(daemon, '/app.js');
  assert.deepEqual(
    [plain.text, plain.headers['content-type']],
    ['start();', 'text/javascript; charset=utf-8'],
  );
  const packed = await request(daemon, '/app.js', { headers: { 'Accept-Encoding': 'gzip, br' } });
  assert.equal(String(gunzipSync(packed.bytes)), 'start();');
  const again = await request(daemon, '/app.js', {
    headers: { 'If-None-Match': plain.headers.etag },
  });
  assert.equal(again.status, 304);
  const head = await request(daemon, '/app.js', { method: 'HEAD' });
  assert.deepEqual([head.headers['content-length'], head.text], ['8', '']);
});

test('no path leads out of the web folder', async () => {
  for (const path of [
    '/link.txt',
    `/..${outside}`,
    '/%2e%2e/outside.txt',
    `/${outside}`,
    '/admin.token',
  ]) {
    const { status, text } = await request(daemon, path);
    assert.ok([403, 404].includes(status) && !text.includes('private'), path);
  }
});

test('wrong uses of HTTP are answered, not left hanging', async () => {
  assert.equal((await request(daemon, '/rpc')).status, 405);
  assert.equal((await request(daemon, '/healthz', { method: 'POST', body: 'x' })).status, 405);
  assert.equal(JSON.parse((await post(daemon, '')).text).error.code, -32700);

  const chunked = await openSocket(daemon);
  chunked.write('POST /rpc HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n');
  assert.match(await readAll(chunked), /^HTTP\/1.1 411/);
  const upgrade = { Connection: 'Upgrade', Upgrade: 'h2c', 'HTTP2-Settings': 'AAMAAABk' };
  assert.equal((await request(daemon, '/', { headers: upgrade })).status, 400);
});

test('a client that expects 100 Continue gets it', async () => {
  const socket = await openSocket(daemon);
  const body = JSON.stringify(PING);
  socket.write(
    `POST /rpc HTTP/1.1\r\nHost: localhost\r\nAuthorization: ${bearer.Authorization}\r\n` +
      `Connection: close\r\nExpect: 100-continue\r\nContent-Length: ${body.length}\r\n\r\n`,
  );
  assert.match(String(await once(socket, 'data')), /^HTTP\/1.1 100/);
  socket.write(body);
  assert.match(await readAll(socket), /^HTTP\/1.1 200.*"result":{}/s);
});

test('a message may come in fragments, with pings between them', async () => {
  const client = await daemon.connect();
  const text = JSON.stringify({ ...PING, id: 'parts' });
  client.socket.send(text.slice(0, 9), { fin: false });
  client.socket.ping();
  client.socket.send('', { fin: false });
  assert.equal((await client.exchange(text.slice(9))).id, 'parts');
});

test('a POST can wait for a guest, and one that is abandoned is let go', async (t) => {
  const own = await startDaemon(t);
  const client = await own.connect();
  const vm = await client.load('cflea', SPIN);
  const run = message('vm.run', { vm: vm.vm, wait: true });
  const answer = post(own, run);
  await client.notified('vm.changed');
  await vm('vm.pause');
  assert.equal(JSON.parse((await answer).text).result.reason, 'pause');

  const socket = await openSocket(own);
  socket.write(rawPost(own, run));
  await client.notified('vm.changed');
  socket.destroy();
  while ((await metric(own, 'connections')) > 1);
  assert.equal((await vm('vm.state')).status, 'running');
});

test('of pipelined requests the first is answered, and ends the connection', async () => {
  const ping = rawPost(daemon, PING);
  const page = 'GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n';
  const stored = rawPost(daemon, message('program.list'));
  for (const requests of [ping + ping + ping, page + ping, stored + ping, `${ping}\r\n`]) {
    const socket = await openSocket(daemon);
    socket.write(requests);
    const answer = await readAll(socket);
    assert.match(answer, /^HTTP\/1.1 200 OK\r\nConnection: close\r\n/);
    assert.equal(answer.match(/HTTP\/1.1/g).length, 1);
  }
});

test('a request behind a POST that waits for ever ends the connection', async (t) => {
  const vm = await (await daemon.connect()).load('cflea', POLL);
  // The daemon notices only when it has other traffic.
  const traffic = setInterval(() => vm('vm.state').catch(() => {}), 100);
  afterTest(t, () => clearInterval(traffic));
  const socket = await openSocket(daemon);
  const run = rawPost(daemon, message('vm.run', { vm: vm.vm, wait: true }));
  socket.write(run + rawPost(daemon, PING));
  assert.equal(await readAll(socket), '');
  assert.equal((await vm('vm.pause')).status, 'paused');
});

test('a connection that is kept alive after its call counts as not logged in', async (t) => {
  const own = await startDaemon(t, { config: { limits: { connections_before_login: 1 } } });
  const socket = await openSocket(own);
  socket.write(rawPost(own, PING));
  await once(socket, 'data');
  assert.match(await readAll(await openSocket(own)), /503.*'connections_before_login'/s);
});

test('/healthz and /metrics serve the operator', async () => {
  assert.equal((await request(daemon, '/healthz')).text, 'ok\n');
  for (const line of (await request(daemon, '/metrics')).text.trimEnd().split('\n')) {
    assert.match(line, /^(# (HELP|TYPE) mote_\w+ .+|mote_\w+(\{\w+="[^"]*"\})? \d+)$/);
  }
  const forwarded = { 'X-Forwarded-For': '127.0.0.9' };
  assert.equal((await request(daemon, '/metrics', { headers: forwarded })).status, 401);
  assert.equal(
    (await request(daemon, '/metrics', { headers: { ...forwarded, ...bearer } })).status,
    200,
  );
});

test('connections have limits, which the refusal names', async (t) => {
  const own = await startDaemon(t, {
    config: { limits: { connections: 4, connections_before_login: 2 } },
  });
  const refusalText = async () => readAll(await openSocket(own));
  const strangers = [await own.connect(null), await own.connect(null)];
  assert.match(await refusalText(), /^HTTP\/1.1 503.*'connections_before_login'/s);
  for (const stranger of strangers) await stranger.call('auth.login', { token: own.token });
  await own.connect();
  await own.connect();
  assert.match(await refusalText(), /^HTTP\/1.1 503.*'connections'/s);
});

test('a peer that answers no pings is dropped, and one that does stays', async (t) => {
  const own = await startDaemon(t, { config: { ping_seconds: 1 } });
  const alive = await own.connect();
  const dead = await own.connect(own.token, { autoPong: false });
  await dead.closed;
  assert.deepEqual(await alive.call('server.ping'), {});
});

test('SIGTERM answers what is pending, says goodbye and exits cleanly', async () => {
  const own = await startDaemon();
  const client = await own.connect();
  const vm = await client.load('cflea', SPIN);
  const pending = refusal(vm('vm.run', { wait: true }), 'cancelled', /stopping/);
  const batch = client.exchange([message('vm.run', { vm: vm.vm, wait: true }), PING]);
  await vm('vm.state');
  (await openSocket(own)).write(
    'POST /rpc HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{',
  );
  await openSocket(own);
  (await own.connect()).socket.send('{"half', { fin: false });
  await own.stop();
  await pending;
  assert.deepEqual(
    (await batch).map(({ error }) => error.data.kind),
    ['cancelled', 'cancelled'],
  );
  assert.equal((await client.closed).code, 1001);
  // The VM will be back.
  assert.ok(!client.notifications.some(({ method }) => method === 'vm.closed'));
});
