// Rooms, users and tokens.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { addUser, joinRoom, openClassroom } from './support/classroom.mjs';
import { refusal } from './support/client.mjs';
import { startDaemon } from './support/daemon.mjs';
import { FAULT, LETTERS, SPIN } from './support/guests.mjs';
import { post } from './support/http.mjs';

const LOGGED_OUT = 4001;

test('a join link works until it is withdrawn or replaced, and a name is taken once', async (t) => {
  const daemon = await startDaemon(t);
  const { teacher, room, code, ann } = await openClassroom(daemon);
  await refusal(joinRoom(daemon, code, 'ANN'), 'conflict', /private link/);
  await teacher.call('room.withdraw', { room });
  await refusal(joinRoom(daemon, code, 'cat'), 'unauthenticated', /ask your teacher/);
  assert.equal((await ann.call('room.list')).rooms[0].open, false);

  const renewed = await teacher.call('room.invite', { room });
  await refusal(joinRoom(daemon, code, 'cat'), 'unauthenticated');
  assert.equal(
    (await (await joinRoom(daemon, renewed.code, 'cat')).call('auth.whoami')).room,
    room,
  );
});

test('join links and tokens expire, also on an open socket', async (t) => {
  const daemon = await startDaemon(t);
  const admin = await daemon.connect();
  const { code } = await admin.call('room.create', { name: 'Brief', expires_seconds: 1 });
  const { token } = await admin.call('token.create', { name: 'brief', expires_seconds: 2 });
  const client = await daemon.connect(token);
  await assert.rejects(async () => {
    for (;;) await client.call('server.ping');
  }, /closed/);
  assert.deepEqual(await client.closed, { code: LOGGED_OUT, reason: 'the token has expired' });
  await refusal(joinRoom(daemon, code, 'late'), 'unauthenticated');
});

test('the teacher sees the room live, and opens and shows a VM', async (t) => {
  const daemon = await startDaemon(t);
  const { teacher, room, ann, bob } = await openClassroom(daemon);
  const roomShows = (holds) =>
    teacher.until('room', async () =>
      holds(...(await teacher.call('room.status', { room })).students),
    );

  const faulty = await ann.load('cflea', FAULT);
  const looping = await bob.load('cflea', SPIN);
  const seen = roomShows(
    (a, b) => a.vms[0].status === 'faulted' && b.vms[0].status === 'running' && a.help,
  );
  await faulty('vm.run');
  await looping('vm.run');
  await ann.call('room.ask', { asking: true, message: 'why?' });
  assert.equal((await seen).message, 'why?');
  assert.equal((await teacher.call('vm.pause', { vm: looping.vm })).status, 'paused');
  await teacher.call('room.ask', { user: ann.user, asking: false });
  assert.equal((await ann.call('room.list')).rooms[0].asking, false);

  await teacher.call('room.show', { room, vm: faulty.vm });
  assert.equal((await bob.call('room.list')).rooms[0].shown, faulty.vm);
  assert.equal((await bob.call('vm.subscribe', { vm: faulty.vm })).status, 'faulted');
  await refusal(bob.call('vm.reset', { vm: faulty.vm }), 'forbidden');
  await teacher.call('room.show', { room });
  await bob.notified('vm.closed');

  await bob.close();
  await roomShows((a, b) => a.online && !b.online);
});

test('handouts reach the room, and saved programs keep their versions', async (t) => {
  const daemon = await startDaemon(t);
  const { teacher, room, ann } = await openClassroom(daemon);
  await teacher.call('room.hand_out', { room, name: 'lab 1', isa: 'cflea', files: [LETTERS] });
  assert.deepEqual((await ann.call('room.handout', { room, name: 'lab 1' })).files, [LETTERS]);
  await teacher.call('room.take_back', { room, name: 'lab 1' });
  assert.deepEqual(await ann.call('room.handouts', { room }), { programs: [] });

  const name = "lab'; DROP TABLE programs; --";
  for (let version = 1; version <= 22; version++) {
    const files = [version % 2 ? LETTERS : SPIN];
    assert.equal((await ann.call('program.save', { name, isa: 'cflea', files })).version, version);
  }
  assert.equal((await ann.call('program.list', { name })).programs.length, 20);
  assert.deepEqual((await ann.call('program.open', { name, version: 3 })).files, [LETTERS]);
  await refusal(ann.call('program.open', { name, version: 2 }), 'not_found');
  assert.deepEqual((await teacher.call('program.open', { name, user: ann.user })).files, [SPIN]);
  await ann.call('program.delete', { name });
  assert.deepEqual(await ann.call('program.list'), { programs: [] });
});

test('revoking a token closes its sockets at once, and no others', async (t) => {
  const daemon = await startDaemon(t);
  const admin = await daemon.connect();
  const { id, token } = await admin.call('token.create', { name: 'pipeline' });
  const pipeline = await daemon.connect(token);
  const vm = await pipeline.load('cflea', SPIN);
  const awaited = assert.rejects(vm('vm.run', { wait: true }), /closed/);
  await admin.call('token.revoke', { id });
  assert.equal((await pipeline.closed).code, LOGGED_OUT);
  await awaited;
  await assert.rejects(daemon.connect(token), /401/);
  assert.deepEqual(
    (await admin.call('token.list')).tokens.map(({ name }) => name),
    ['admin.token'],
  );
});

test("a reissued link replaces the old, and the student's work stays", async (t) => {
  const daemon = await startDaemon(t);
  const { teacher, ann } = await openClassroom(daemon);
  const vm = await ann.load('cflea', LETTERS);
  const { token } = await teacher.call('user.reissue', { user: ann.user });
  assert.equal((await ann.closed).code, LOGGED_OUT);
  assert.equal((await (await daemon.connect(token)).call('vm.list')).vms[0].vm, vm.vm);
});

test('deleting a user or a room takes all that was theirs', async (t) => {
  const daemon = await startDaemon(t);
  const { admin, teacher, room, ann, bob } = await openClassroom(daemon);
  for (const student of [ann, bob]) await (await student.load('cflea', SPIN))('vm.run');
  await teacher.call('user.delete', { user: ann.user });
  await ann.closed;
  await refusal(admin.call('user.delete', { user: teacher.user }), 'conflict', /rooms/);
  await teacher.call('room.delete', { room });
  await bob.closed;
  await admin.call('user.delete', { user: teacher.user });
  await refusal(admin.call('user.delete', { user: 'admin' }), 'forbidden');
  assert.deepEqual(await admin.call('vm.list', { all: true }), { vms: [] });
  assert.deepEqual(
    (await admin.call('user.list')).users.map(({ name }) => name),
    ['admin'],
  );
});

test('secrets are neither stored nor logged, and names cannot forge the audit log', async () => {
  const daemon = await startDaemon();
  const { admin, teacher, code, ann } = await openClassroom(daemon);
  await addUser(daemon, admin, 'eve" role="admin');
  await refusal(ann.call('auth.login', { token: `${teacher.token}x` }), 'unauthenticated');
  await daemon.stop();

  const stored = readdirSync(daemon.state)
    .filter((name) => name.startsWith('mote.db'))
    .map((name) => readFileSync(join(daemon.state, name), 'latin1'))
    .join('');
  assert.ok(stored.includes(ann.user));
  for (const secret of [daemon.token, teacher.token, ann.token, code]) {
    assert.ok(!stored.includes(secret) && !daemon.child.log.includes(secret));
  }
  assert.match(daemon.child.log, /audit: login user="user-\w+" name="ann" .*address="127.0.0.1"/);
  assert.match(daemon.child.log, /audit: login_failed address="127.0.0.1"/);
  assert.match(daemon.child.log, /name="eve\\x22 role=\\x22admin" role="student"/);
});

test('a user header is trusted only from the proxy, and never makes an administrator', async (t) => {
  const proxy = { addresses: ['127.0.0.2'], user_header: 'X-Remote-User' };
  const daemon = await startDaemon(t, { config: { proxy } });
  const admin = await daemon.connect();
  const signOn = (name, localAddress = '127.0.0.2') =>
    daemon.connect(null, {
      localAddress,
      headers: { 'X-Remote-User': name, 'X-Forwarded-For': '127.0.0.8, 127.0.0.9' },
    });

  await refusal((await signOn('dana', '127.0.0.1')).call('auth.whoami'), 'unauthenticated');
  await assert.rejects(signOn('admin'), /401/);
  await admin.call('user.create', { name: 'tutor', role: 'teacher' });
  const { room, code } = await (await signOn('tutor')).call('room.create', { name: 'Systems' });

  const dana = await signOn('dana');
  const { user } = await dana.call('auth.whoami');
  await dana.call('program.save', { name: 'first', isa: 'cflea', files: [LETTERS] });
  assert.equal((await dana.call('room.join', { code, name: 'Dana' })).user, user);
  const again = await (await signOn('dana')).call('auth.whoami');
  assert.deepEqual([again.user, again.room, again.role], [user, room, 'student']);
  await daemon.child.printed(/name="dana" by="proxy" address="127.0.0.9"/);

  const whoami = { jsonrpc: '2.0', id: 1, method: 'auth.whoami' };
  assert.match((await post(daemon, whoami, { 'X-Remote-User': 'dana' })).text, /unauthenticated/);
});
