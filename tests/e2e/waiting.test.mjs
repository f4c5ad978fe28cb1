// Calls that pile up behind a VM or the disk, and what becomes of them.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';

import { openClassroom } from './support/classroom.mjs';
import { refusal } from './support/client.mjs';
import { launch, startDaemon } from './support/daemon.mjs';
import { FLOOD, LETTERS, POLL, SPIN } from './support/guests.mjs';
import { post } from './support/http.mjs';
import { gated, resultOf, submit } from './support/jobs.mjs';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const message = (method, params) => ({ jsonrpc: '2.0', id: method, method, params });
const saveProgram = (client, name) =>
  client.call('program.save', { name, isa: 'cflea', files: [SPIN] });

// Makes the store wait, as a slow disk would, until the function that this gives is called.
async function stallStore(daemon) {
  const lock = launch('sqlite3', [join(daemon.state, 'mote.db')]);
  lock.stdin.write("BEGIN IMMEDIATE; SELECT 'locked';\n");
  await lock.printed(/locked/);
  const client = await daemon.connect();
  saveProgram(client, 'first in line').catch(() => {});
  await client.call('server.ping');
  return () => lock.stdin.end();
}

// Makes the VM's turns wait likewise.
async function stallVm(daemon, vm) {
  await vm('snapshot.save', { name: 'start' });
  const resume = await stallStore(daemon);
  vm('snapshot.restore', { name: 'start' }).catch(() => {});
  return resume;
}

// Each call takes the daemon round its loop, so that it reads what others have sent.
async function letItRead(client) {
  for (let round = 0; round < 50; round++) await client.call('server.ping');
}

test('a connection may close while it waits for its transient VM', async (t) => {
  const daemon = await startDaemon(t);
  const [client, other] = [await daemon.connect(), await daemon.connect()];
  const vm = await client.load('cflea', POLL, { transient: true });
  await other.call('vm.subscribe', { vm: vm.vm });
  const run = vm('vm.run', { wait: true });
  await vm('vm.state');
  await Promise.all([assert.rejects(run), client.close(), other.notified('vm.closed')]);
  assert.deepEqual((await other.call('vm.list')).vms, []);
});

test('large replies that come due together do not end the connection', async (t) => {
  const daemon = await startDaemon(t);
  const [client, other] = [await daemon.connect(), await daemon.connect()];
  const vm = await client.load('cflea', SPIN);
  const resume = await stallVm(daemon, vm);
  const reads = times(450, () => vm('mem.read', { address: 0, length: 65536 }));
  await letItRead(other);
  resume();
  assert.equal(new Set((await Promise.all(reads)).map(({ data }) => data)).size, 1);
});

test('costly calls that pile up behind a VM are held to the request rate', async (t) => {
  const config = { quotas: { student: { requests_per_second: 50 } } };
  const daemon = await startDaemon(t, { config });
  const { admin, ann } = await openClassroom(daemon);
  const vm = await ann.load('cflea', SPIN);
  const resume = await stallVm(daemon, vm);
  const reads = times(80, () => vm('mem.read', { address: 0, length: 65536 }));
  await letItRead(admin);
  resume();
  await refusal(Promise.all(reads), 'limit', /requests_per_second/);
});

test("one user's many saves do not all go before another's", async (t) => {
  const daemon = await startDaemon(t);
  const { admin, ann, bob } = await openClassroom(daemon);
  const resume = await stallStore(daemon);
  const hers = times(60, (index) => saveProgram(ann, `draft ${index}`));
  await letItRead(admin);
  const seen = admin.call('program.list', { user: ann.user });
  const his = saveProgram(bob, 'essay');
  await letItRead(admin);
  resume();
  assert.equal((await seen).programs.length, 16);
  await Promise.all([his, ...hers]);
});

test('a watcher who saves a snapshot does not hold the VM for the disk', async (t) => {
  const daemon = await startDaemon(t);
  const { ann, bob } = await openClassroom(daemon);
  const vm = await ann.load('cflea', LETTERS);
  await vm('vm.share', { user: bob.user, access: 'watch' });
  const resume = await stallStore(daemon);
  const saved = bob.call('snapshot.save', { vm: vm.vm, name: 'hers' });
  await bob.call('server.ping');
  const first = await Promise.race([saved, vm('vm.run', { wait: true })]);
  resume();
  assert.equal(first.exit_code, 3);
  await saved;
  assert.equal(
    (await (await bob.load('cflea', SPIN))('snapshot.restore', { name: 'hers' })).steps,
    0,
  );
});

test('a closed connection counts until its calls have ended', async (t) => {
  const daemon = await startDaemon(t, { config: { quotas: { student: { connections: 1 } } } });
  const { admin, ann } = await openClassroom(daemon);
  const ping = () => post(daemon, message('server.ping'), { Authorization: `Bearer ${ann.token}` });
  const resume = await stallStore(daemon);
  await Promise.all([assert.rejects(saveProgram(ann, 'last words')), ann.close()]);
  await letItRead(admin);
  assert.equal((await ping()).status, 429);
  resume();
  assert.equal((await admin.call('program.list', { user: ann.user })).programs.length, 1);
  assert.equal((await ping()).status, 200);
});

test('batches that wait cannot hold replies without limit', async (t) => {
  const client = await (await startDaemon(t)).connect();
  const vm = await client.load('cflea', POLL);
  const big = await client.load('cflea', FLOOD);
  await big('vm.unsubscribe');
  await big('vm.run', { max_steps: 3200000, wait: true });
  const batch = [
    ...times(10, () => message('console.read', { vm: big.vm })),
    message('vm.run', { vm: vm.vm, wait: true }),
  ];
  for (let count = 0; count < 4; count++) client.socket.send(JSON.stringify(batch));
  const { error } = (await client.exchange(batch)).at(-1);
  assert.equal(error.data.limit, 'pending_reply_bytes');
  client.socket.terminate();
});

test('short runs are held to the rate of instructions too', async (t) => {
  const config = { quotas: { student: { instructions_per_second: 10 } } };
  const daemon = await startDaemon(t, { config });
  const { ann } = await openClassroom(daemon);
  const vm = await ann.load('cflea', SPIN);
  await vm('vm.step', { count: 1000 });
  const [state] = await Promise.all([vm('vm.step', { count: 1000 }), vm('vm.pause')]);
  assert.deepEqual([state.reason, state.steps], ['pause', 1001]);
});

test('VMs are kept at a stop, though the owner of one is just being deleted', async (t) => {
  const daemon = await startDaemon();
  const { admin, ann, bob } = await openClassroom(daemon);
  await ann.load('cflea', SPIN);
  const { vm } = await bob.load('cflea', LETTERS);
  const resume = await stallStore(daemon);
  admin.call('user.delete', { user: ann.user }).catch(() => {});
  await admin.call('server.ping');
  await Promise.all([daemon.stop(), admin.closed.then(resume)]);

  const again = await (await startDaemon(t, { state: daemon.state })).connect(bob.token);
  assert.equal((await again.call('vm.run', { vm, wait: true })).exit_code, 3);
});

test('calls that wait for guests or jobs, however many, hold up no others', async (t) => {
  const client = await (await startDaemon(t)).connect();
  const vm = await client.load('cflea', POLL);
  const job = await submit(client, gated());
  const runs = times(40, () => vm('vm.run', { wait: true }));
  const results = times(40, () => resultOf(client, job));
  await vm('vm.pause');
  assert.equal((await client.call('job.result', { job })).finished, undefined);
  await client.call('job.cancel', { job });
  await Promise.all([...runs, ...results]);
});
