// mote with a named server: logins, addresses, VMs, snapshots and the administrator's commands.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { WebSocketServer } from 'ws';

import { afterTest } from './support/cleanup.mjs';
import { startDaemon } from './support/daemon.mjs';
import { PROGRAMS, folderWith, inTerminal, mote, on, output, refused } from './support/mote.mjs';

const daemon = await startDaemon();
after(() => daemon.stop());
const cwd = folderWith(PROGRAMS);
const admin = { cwd, env: on(daemon) };
const json = async (args, options = admin) =>
  JSON.parse(await output([...args, '--json'], options));
const newHome = (env) => ({ cwd, env: { HOME: folderWith(), ...env } });

// A stand-in for a server, which records the paths and messages that reach it.
async function startImpostor(t, answer) {
  const heard = [];
  const server = createServer().listen(0, '127.0.0.1');
  const sockets = new WebSocketServer({ noServer: true });
  server.on('connect', (request, socket) => heard.push(request.url) && socket.destroy());
  server.on('upgrade', (request, socket, head) => {
    heard.push(request.url, ...request.rawHeaders);
    if (typeof answer === 'string') return socket.end(answer);
    sockets.handleUpgrade(request, socket, head, (client) =>
      client.on('message', (message) => {
        heard.push(String(message));
        client.send(answer(JSON.parse(message)));
      }),
    );
  });
  await once(server, 'listening');
  afterTest(t, () => server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, heard };
}

const answering = (result) => (call) => JSON.stringify({ jsonrpc: '2.0', id: call.id, result });

test('a saved login is private, and goes only to its own server', async (t) => {
  const user = newHome();
  const server = ['--server', daemon.url];
  await refused(['whoami', ...server], /needs a token.*mote login/, user);
  await refused(['login', `${daemon.url}#token=wrong`], /token/, user);
  const file = join(user.env.HOME, '.config/mote/logins.json');
  assert.ok(!existsSync(file));

  await output(['login', daemon.url], { ...user, input: `${daemon.token}\r\n` });
  assert.equal(statSync(file).mode & 0o777, 0o600);
  const spelling = `${daemon.url.replace('http', 'WS')}rpc`;
  assert.match(await output(['whoami', '-s', spelling], user), /\(admin\)/);

  const other = await startImpostor(t, answering({}));
  await output(['whoami', '--server', `${other.url}/lab/`], user);
  assert.equal(other.heard[0], '/lab/rpc');
  assert.ok(!other.heard.join().includes(daemon.token));

  await output(['logout', daemon.url], user);
  await refused(['whoami', ...server], /needs a token/, user);
});

test('a version 1 file of logins opens, and a newer or damaged one is left alone', async () => {
  const saved = (text) => ({ env: { XDG_CONFIG_HOME: folderWith({ 'mote/logins.json': text }) } });
  const logins = `{"version": 1, "logins": {"${daemon.url}": {"token": "${daemon.token}"}}}`;
  assert.match(await output(['whoami', '-s', daemon.url], saved(logins)), /admin/);
  const login = ['login', `${daemon.url}#token=${daemon.token}`];
  await refused(login, /newer version/, saved('{"version": 2}'));
  await refused(login, /logins\.json:2: the file is damaged/, saved('{\n"version'));
});

test('a token is not shown as it is typed', async () => {
  const terminal = inTerminal(`$MOTE login ${daemon.url}`, newHome());
  await terminal.printed(/Token for/);
  await terminal.type(`${daemon.token}\r`, /Logged in/);
  assert.ok(!terminal.log.includes(daemon.token));
  assert.equal(await terminal.ended, 0);
});

test('neither a redirect nor a proxy is followed', async (t) => {
  const elsewhere = await startImpostor(t, answering({}));
  const moved = `HTTP/1.1 302 Found\r\nLocation: ${elsewhere.url}/rpc\r\nContent-Length: 0\r\n\r\n`;
  const { url } = await startImpostor(t, moved);
  await refused(['whoami', '-s', url], /cannot connect/, admin);
  await output(['machines'], { env: { http_proxy: elsewhere.url.replace('http://', '') } });
  assert.deepEqual(elsewhere.heard, []);
});

test("a server's text cannot command the terminal, and its nonsense is refused", async (t) => {
  const name = 'a\x1b]0;x\x07\nb\u202e';
  const { url } = await startImpostor(t, answering({ vms: [{ name, steps: {} }, 7] }));
  assert.match(await output(['vms', '-s', url]), / a\\x1b]0;x\\x07\\x0ab\\u202e /);
  assert.match(await output(['vms', '-s', url, '--json']), /^[ -~]+\n$/);
  const babbler = await startImpostor(t, () => 'hello');
  await refused(['vms', '-s', babbler.url], /not JSON/);
  const mute = await startImpostor(t, answering(undefined));
  await refused(['vms', '-s', mute.url], /neither a result nor an error/);
  await refused(['vms', '-s', 'http://a b/#token=secret'], /^mote: 'http:\/\/a b\/' is not/);
});

test('https needs a certificate that is trusted, and for that host', async (t) => {
  const [certificate, key] = ['cert.pem', 'key.pem'].map((name) => join(cwd, name));
  const request = 'req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=mote';
  const files = ['-out', certificate, '-keyout', key, '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...files], { stdio: 'ignore' });
  const secure = await startDaemon(t, { config: { tls: { certificate, key } } });
  const user = newHome({ MOTE_SERVER: secure.url });
  const link = `${secure.url}#token=${secure.token}`;

  await refused(['login', link], /cannot connect.*cert/i, user);
  const misnamed = link.replace('127.0.0.1', 'localhost');
  await refused(['login', misnamed, '--ca-file', 'cert.pem'], /hostname mismatch/, user);
  await output(['login', link, '--ca-file', 'cert.pem'], user);
  const input = 'x'.repeat(300000);
  assert.equal(await output(['run', '--isa=cflea', 'copy.asm'], { ...user, input }), input);
});

test('VMs and snapshots are managed by name', async () => {
  const vm = (await output(['vms', 'start', 'sum.c', '--name', 'first', '--paused'], admin)).trim();
  assert.match(await output(['vms'], admin), new RegExp(`\n${vm} +first +cflea +paused +0 +sum.c`));
  await output(['snapshots', 'save', 'first', 'fresh'], admin);
  await output(['call', 'vm.run', JSON.stringify({ vm, wait: true })], admin);
  assert.equal(await output(['vms', 'output', 'first'], admin), 'total 10\n');

  await output(['snapshots', 'export', 'fresh', 'fresh.snapshot'], admin);
  await output(['snapshots', 'delete', 'fresh'], admin);
  await refused(['snapshots', 'import', 'bad', 'sum.c'], /snapshot/, admin);
  await output(['snapshots', 'import', 'again', 'fresh.snapshot'], admin);
  assert.match(await output(['snapshots'], admin), /\nagain +cflea +\d{4}-\d\d-\d\d [^\n]*\n$/);
  assert.equal((await json(['snapshots', 'restore', 'first', 'again'])).steps, 0);

  await output(['vms', 'fork', 'first', 'first'], admin);
  await refused(['vms', 'destroy', 'first'], /more than one/, admin);
  await output(['vms', 'destroy', vm], admin);
  await output(['vms', 'destroy', 'first'], admin);
  await refused(['vms', 'start', 'sum.c', '--set', 'absent=1'], /absent/, admin);
  assert.deepEqual((await json(['vms'])).vms, []);
});

test('a class is set up, limited and taken down', async () => {
  const teacher = newHome({ MOTE_SERVER: daemon.url });
  const link = await output(['users', 'add', 'Grace', '--role', 'teacher'], admin);
  await output(['login', link.trim()], teacher);
  const invitation = await output(['rooms', 'create', 'physics', '--expires', '2h'], teacher);
  assert.match(await output(['rooms'], teacher), /physics +Grace +0 +yes +\d{4}-/);

  const student = newHome({ MOTE_SERVER: daemon.url });
  await output(['login', invitation.trim(), '--name', 'Ada'], student);
  await output(['rooms', 'hand-out', 'physics', 'week 1', 'sum.c'], teacher);
  await output(['vms', 'start', '--isa=cflea', 'spin.asm', '--paused'], student);
  assert.match(await output(['rooms', 'status', 'physics'], teacher), /\nAda +\w+ +\S+ paused/);
  await refused(['users', 'add', 'Eve'], /admin/, student);

  await output(['quotas', 'set', '--user', 'Ada', 'vms=1'], admin);
  assert.match(await output(['quotas'], student), /^vms +1 +1 /m);
  const limited = await mote(['run', 'sum.c'], student);
  assert.match(`${limited.status} ${limited.stderr}`, /^124 .*vms/i);

  await output(['users', 'reissue', 'Ada'], teacher);
  await refused(['whoami'], /refused the token/, student);
  await refused(['rooms', 'delete', 'physics'], /--yes/, teacher);
  await output(['rooms', 'delete', 'physics', '--yes'], teacher);
  assert.doesNotMatch(await output(['users'], admin), /Ada/);
});

test('a token has its scopes until it is revoked', async () => {
  const { id, token } = await json([
    'tokens',
    'create',
    'ci',
    '--scope',
    'read',
    '--expires',
    '7d',
  ]);
  assert.match(await output(['tokens'], admin), /ci +read +\d{4}-.* \d{4}-/);
  const pipeline = { cwd, env: on(daemon, token) };
  await output(['vms'], pipeline);
  await refused(['run', 'sum.c'], /scope/, pipeline);
  await output(['tokens', 'revoke', id], admin);
  await refused(['vms'], /refused the token/, pipeline);
});

test('a backup is one command', async () => {
  const path = (await output(['backup'], admin)).trim();
  assert.match(readFileSync(path, 'latin1'), /^SQLite format 3/);
});
