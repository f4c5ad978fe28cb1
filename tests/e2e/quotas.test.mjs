// Each quota, for a user and for a room.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { joinRoom, openClassroom } from './support/classroom.mjs';
import { refusal, source } from './support/client.mjs';
import { startDaemon } from './support/daemon.mjs';
import { FLOOD, LETTERS, SPIN } from './support/guests.mjs';

async function classroom(t, quotas, limits = {}) {
  const daemon = await startDaemon(t, { config: { quotas, limits } });
  return { daemon, ...(await openClassroom(daemon)) };
}

async function refusedBy(call, limit, of) {
  const { data } = await refusal(call, 'limit', new RegExp(`'${limit}'`));
  assert.deepEqual([data.limit, data.of], [limit, of]);
}

const create = (client) => client.call('vm.create', { isa: 'cflea' });
const bulk = (size) => source('bulk.bin', Buffer.alloc(size, 1));

test('VMs', async (t) => {
  const { admin, ann, bob } = await classroom(
    t,
    { student: { vms: 2 }, room: { vms: 3 } },
    { vms: 4 },
  );
  const [{ vm }] = [await create(ann), await create(ann)];
  await refusedBy(create(ann), 'vms', 'user');
  await refusedBy(ann.call('vm.fork', { vm }), 'vms', 'user');
  await create(bob);
  await refusedBy(create(bob), 'vms', 'room');
  await ann.call('vm.destroy', { vm });
  await create(bob);
  await create(admin);
  await refusedBy(create(admin), 'server_vms');
});

test('memory', async (t) => {
  const { ann, bob } = await classroom(t, {
    student: { memory_bytes: '200 KiB' },
    room: { memory_bytes: '300 KiB' },
  });
  const fill = async (client) => {
    for (let i = 0; i < 10; i++) await client.load('cflea', bulk(40000));
  };
  await refusedBy(fill(ann), 'memory_bytes', 'user');
  await refusedBy(fill(bob), 'memory_bytes', 'room');
  for (const { vm } of (await ann.call('vm.list')).vms) await ann.call('vm.destroy', { vm });
  assert.equal((await ann.call('quota.get')).used.memory_bytes, undefined);
  await bob.load('cflea', LETTERS);
});

test('history', async (t) => {
  const { admin, ann, bob } = await classroom(t, {});
  await admin.call('quota.set', { user: ann.user, limits: { history_bytes: 256 << 10 } });
  // Changes every page above its own, over and over.
  const scribbler = source(
    'scribble.asm',
    'again LD n\n ADD #257\n ST n\n OR #$4000\n TAI\n LD I\n INC\n ST I\n SJMP again\nn DW 0\n',
  );
  const memoryAfterRun = async (client) => {
    const vm = await client.load('cflea', scribbler, { plain: true });
    await vm('vm.run', { max_steps: 20000000, wait: true });
    return (await client.call('quota.get')).used.memory_bytes;
  };
  const [hers, his] = await Promise.all([ann, bob].map(memoryAfterRun));
  assert.ok(hers < 400 << 10 && his > 400 << 10, `${hers} and ${his} bytes`);
});

test('stored bytes', async (t) => {
  const { ann, bob } = await classroom(t, {
    student: { stored_bytes: 50000 },
    room: { stored_bytes: 70000 },
  });
  const save = (client, name, size) =>
    client.call('program.save', { name, isa: 'cflea', files: [bulk(size)] });
  await save(ann, 'one', 40000);
  await refusedBy(save(ann, 'one', 20000), 'stored_bytes', 'user');
  await refusedBy(
    (await ann.load('cflea', bulk(20000)))('snapshot.save', { name: 'big' }),
    'stored_bytes',
    'user',
  );
  await refusedBy(save(bob, 'two', 40000), 'stored_bytes', 'room');
  assert.deepEqual(
    (await ann.call('program.list')).programs.map(({ version }) => version),
    [1],
  );
  await ann.call('program.delete', { name: 'one' });
  await save(bob, 'two', 40000);
  assert.ok((await ann.call('quota.get')).room_used.stored_bytes > 40000);
});

// One turn on a worker is worth minutes at these rates, so nothing more of the student's runs.
const RATES = [
  ['instructions_per_second', 100, SPIN],
  ['output_bytes_per_second', 10, FLOOD],
];

for (const of of ['student', 'room']) {
  for (const [limit, rate, program] of RATES) {
    test(`${limit} of a ${of}`, async (t) => {
      const { teacher, ann, bob } = await classroom(t, { [of]: { [limit]: rate } });
      const first = await ann.load('cflea', program);
      await first('vm.run');
      while ((await teacher.call('vm.state', { vm: first.vm })).throttled !== limit);

      const second = await (of === 'room' ? bob : ann).load('cflea', program);
      await second('vm.run');
      await (
        await teacher.load('cflea', SPIN)
      )('vm.run', { max_steps: 5000000, wait: true });
      assert.equal((await second('vm.pause')).steps, 0);
      assert.equal((await second('vm.step')).steps, 1);
    });
  }

  test(`request rate of a ${of}`, async (t) => {
    const { teacher, ann } = await classroom(t, { [of]: { requests_per_second: 5 } });
    const pings = (client) =>
      Promise.all(Array.from({ length: 200 }, () => client.call('server.ping')));
    await refusedBy(pings(ann), 'requests_per_second', of === 'room' ? 'room' : 'user');
    await pings(teacher);
  });
}

test('a large reply counts as many requests', async (t) => {
  const { ann } = await classroom(t, { student: { requests_per_second: 20 } });
  const vm = await ann.load('cflea', SPIN);
  const reads = Array.from({ length: 20 }, () => vm('mem.read', { address: 0, length: 65536 }));
  await refusedBy(Promise.all(reads), 'requests_per_second', 'user');
});

test('connections', async (t) => {
  const { daemon, ann, bob } = await classroom(t, {
    student: { connections: 2 },
    room: { connections: 3 },
  });
  await daemon.connect(ann.token);
  const stranger = await daemon.connect(null);
  await refusedBy(stranger.call('auth.login', { token: ann.token }), 'connections', 'user');
  await refusedBy(stranger.call('auth.login', { token: bob.token }), 'connections', 'room');
  await assert.rejects(daemon.connect(ann.token), /429/);
});

test('users of a room, however many join at once', async (t) => {
  const { daemon, code } = await classroom(t, { room: { users: 5 } });
  const joins = await Promise.allSettled(
    Array.from({ length: 8 }, (_, i) => joinRoom(daemon, code, `student ${i}`)),
  );
  assert.deepEqual(
    joins.filter(({ reason }) => reason).map(({ reason }) => reason.data.limit),
    Array(5).fill('users'),
  );
});

test('failed logins, which never lock out a class at the same address', async (t) => {
  const { daemon, code, ann } = await classroom(t, {}, { failed_logins_per_minute: 2 });
  const stranger = await daemon.connect(null);
  const guess = () => stranger.call('auth.login', { token: 'guess' });
  await refusal(guess(), 'unauthenticated');
  await refusal(guess(), 'unauthenticated');
  await refusedBy(guess(), 'failed_logins_per_minute');
  await refusedBy(
    stranger.call('room.join', { code: 'guess', name: 'x' }),
    'failed_logins_per_minute',
  );
  assert.equal((await stranger.call('auth.login', { token: ann.token })).name, 'ann');
  await joinRoom(daemon, code, 'cat');
});

test('limits of their own, and a reloaded configuration, hold at once', async (t) => {
  const { daemon, admin, room, ann, bob } = await classroom(t, { student: { vms: 1 } });
  await admin.call('quota.set', { user: ann.user, limits: { vms: 7 } });
  await admin.call('quota.set', { room, limits: { vms: 9 } });
  daemon.configure({ quotas: { student: { vms: 3 } } });
  daemon.child.kill('SIGHUP');
  await daemon.child.printed(/reloaded/);
  const [hers, his] = [await ann.call('quota.get'), await bob.call('quota.get')];
  assert.deepEqual([hers.limits.vms, his.limits.vms, his.room_limits.vms], [7, 3, 9]);
});
