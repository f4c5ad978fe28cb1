// What is stored survives a restart, kill -9 and a full disk.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { openClassroom } from './support/classroom.mjs';
import { encode, refusal, source } from './support/client.mjs';
import { BUILD, launch, scratch, startDaemon } from './support/daemon.mjs';
import { ECHO, LETTERS, SPIN } from './support/guests.mjs';

const sql = (state, input) =>
  execFileSync('sqlite3', [join(state, 'mote.db')], { input, encoding: 'utf8' }).trim();

const program = (name, size = 100) => ({
  name,
  isa: 'cflea',
  files: [source('a.bin', name.padEnd(size, '.'))],
});

test('after a restart, people are back and VMs are paused with their breakpoints', async (t) => {
  const first = await startDaemon();
  const { room, code, ann, bob } = await openClassroom(first);
  const vm = await ann.load('cflea', LETTERS, { name: 'lab' });
  await vm('break.set', { line: 12, condition: "acc == 'c'" });
  const { registers } = await vm('vm.step', { count: 6 });
  await vm('vm.share', { user: 'bob', access: 'watch' });
  const running = await ann.load('cflea', SPIN);
  await running('vm.run');
  const waiting = await ann.load('cflea', ECHO);
  await waiting('vm.run', { wait: true });
  await ann.load('cflea', SPIN, { transient: true });
  await first.stop();

  const second = await startDaemon(t, { state: first.state });
  assert.equal(second.token, first.token);
  const back = await second.connect(ann.token);
  assert.deepEqual(
    (await back.call('vm.list')).vms
      .map(({ name, status, asleep }) => [name, status, asleep])
      .sort(),
    [
      ['echo.asm', 'paused', true],
      ['lab', 'paused', true],
      ['spin.asm', 'paused', true],
    ],
  );
  assert.deepEqual(
    (await (await second.connect(bob.token)).call('vm.state', { vm: vm.vm })).registers,
    registers,
  );
  assert.equal((await back.call('vm.run', { vm: vm.vm, wait: true })).reason, 'breakpoint');
  assert.equal(await back.handle(vm.vm).output(), 'ab');
  assert.equal((await back.call('vm.reset', { vm: vm.vm })).line, 2);
  await back.call('console.write', { vm: waiting.vm, data: encode('hi'), eof: true });
  assert.equal((await back.call('vm.run', { vm: waiting.vm, wait: true })).status, 'halted');
  await (await second.connect(null)).call('room.join', { code, name: 'cat' });
  assert.equal((await back.call('room.list')).rooms.find((each) => each.room === room).students, 3);
});

test('an idle VM goes to disk and wakes on use; its copy follows shares and destruction', async (t) => {
  const daemon = await startDaemon(null, { config: { idle_seconds: 1 } });
  const { ann, bob } = await openClassroom(daemon);
  const [vm, doomed, watched] = [
    await ann.load('cflea', LETTERS),
    await ann.load('cflea', SPIN),
    await ann.load('cflea', SPIN),
  ];
  const { registers } = await vm('vm.step', { count: 6 });
  await vm('vm.share', { user: 'bob', access: 'control' });
  await vm('vm.unsubscribe');
  await doomed('vm.unsubscribe');
  await ann.until(
    'vms',
    async () => (await vm('vm.info')).asleep && (await doomed('vm.info')).asleep,
  );
  assert.equal((await watched('vm.info')).asleep, false);

  const [state, next] = await Promise.all([vm('vm.state'), vm('vm.step')]);
  assert.deepEqual([state.registers, next.steps], [registers, 7]);
  await vm('vm.share', { user: 'bob', access: 'none' });
  await doomed('vm.destroy');
  await daemon.kill();

  const again = await startDaemon(t, { state: daemon.state });
  assert.deepEqual(
    (await (await again.connect(ann.token)).call('vm.list')).vms.map((each) => each.vm),
    [vm.vm],
  );
  await refusal((await again.connect(bob.token)).call('vm.state', { vm: vm.vm }), 'not_found');
});

test('all that was acknowledged survives kill -9 during writes', async (t) => {
  const state = scratch();
  const saved = [];
  const users = [];
  for (const round of [1, 2, 3]) {
    const daemon = await startDaemon(null, { state });
    const client = await daemon.connect();
    const writes = Array.from({ length: 60 }, async (_, i) => {
      const name = `${round}-${i}`;
      if (i % 4) saved.push((await client.call('program.save', program(name, 20000))).name);
      else users.push(await client.call('user.create', { name }));
    });
    const ended = Promise.allSettled(writes);
    await writes[7 * round];
    await daemon.kill();
    await ended;
  }

  const daemon = await startDaemon(t, { state });
  const client = await daemon.connect();
  assert.ok(saved.length >= 30);
  for (const name of saved) {
    assert.deepEqual(
      (await client.call('program.open', { name })).files,
      program(name, 20000).files,
    );
  }
  for (const { token, name } of users) {
    assert.equal((await (await daemon.connect(token)).call('auth.whoami')).name, name);
  }
  assert.equal(sql(state, 'PRAGMA integrity_check'), 'ok');
});

// A limit on file size makes writes fail as a full disk does, and needs no privilege.
test('a full disk gives an error, damages nothing, and is over when there is room', async (t) => {
  const daemon = await startDaemon(t);
  const limitFiles = (bytes) =>
    execFileSync('prlimit', [`--pid=${daemon.child.pid}`, `--fsize=${bytes}:`]);
  const client = await daemon.connect();
  const vm = await client.load('cflea', LETTERS);
  await client.call('program.save', program('kept'));

  limitFiles(4096);
  await refusal(
    client.call('program.save', program('kept', 50000)),
    'storage',
    /nothing was changed/,
  );
  await refusal(vm('snapshot.save', { name: 'lost' }), 'storage');
  await refusal(client.call('user.create', { name: 'lost' }), 'storage');
  await refusal(client.call('server.backup'), 'storage');
  assert.equal((await vm('vm.run', { wait: true })).exit_code, 3);
  assert.deepEqual(
    (await client.call('program.open', { name: 'kept' })).files,
    program('kept').files,
  );
  assert.equal((await client.call('user.list')).users.length, 1);

  limitFiles('unlimited');
  assert.equal((await client.call('program.save', program('kept', 50000))).version, 2);
  assert.equal(sql(daemon.state, 'PRAGMA integrity_check'), 'ok');
});

test('a backup taken in use is a whole state', async (t) => {
  const daemon = await startDaemon(t);
  const { admin, ann } = await openClassroom(daemon);
  await ann.call('program.save', program('essay'));
  const { path, size } = await admin.call('server.backup');
  assert.equal(readFileSync(path).length, size);

  const state = scratch();
  copyFileSync(path, join(state, 'mote.db'));
  const restored = await startDaemon(t, { state });
  assert.equal(
    (await (await restored.connect(ann.token)).call('program.list')).programs[0].name,
    'essay',
  );
});

test("a lost administrator's token is replaced at the next start", async (t) => {
  const first = await startDaemon();
  await first.stop();
  rmSync(join(first.state, 'admin.token'));
  const second = await startDaemon(t, { state: first.state });
  await assert.rejects(second.connect(first.token), /401/);
  assert.equal((await (await second.connect()).call('auth.whoami')).role, 'admin');
});

test('a state of version 1 opens, whole', async (t) => {
  const dump = readFileSync(new URL('data/state-1.sql', import.meta.url), 'utf8');
  const secret = (name) => dump.match(new RegExp(`^-- ${name}: (\\S+)`, 'm'))[1];
  const state = scratch();
  sql(state, dump);
  const daemon = await startDaemon(t, { state });
  const ann = await daemon.connect(secret('ann'));

  await (await daemon.connect(null)).call('room.join', { code: secret('code'), name: 'cat' });
  const [{ room, teacher, students }] = (await ann.call('room.list')).rooms;
  assert.deepEqual(
    [teacher, students, (await ann.call('quota.get')).limits.vms],
    ['teacher', 3, 7],
  );
  const { tokens } = await ann.call('token.list');
  assert.deepEqual(tokens.find(({ name }) => name === 'pipeline').scopes, ['jobs']);
  for (const opened of [
    await ann.call('room.handout', { room, name: 'lab' }),
    await ann.call('program.open', { name: 'essay', version: 1 }),
  ]) {
    assert.equal(
      (await ann.call('program.build', { isa: opened.isa, files: opened.files })).size,
      29,
    );
  }

  const [entry] = (await ann.call('vm.list')).vms;
  const vm = ann.handle(entry.vm);
  assert.deepEqual([entry.name, entry.shares[0].name], ['lab', 'bob']);
  assert.equal((await vm('vm.run', { wait: true })).reason, 'breakpoint');
  assert.equal(await vm.output(), 'ab');
  assert.equal((await vm('snapshot.restore', { name: 'midway' })).steps, 6);
});

test('a database that is too new, foreign or broken is refused and left alone', async () => {
  const cases = [
    [
      (state) => sql(state, 'PRAGMA application_id = 1299149925; PRAGMA user_version = 99'),
      /later release/,
    ],
    [(state) => sql(state, 'CREATE TABLE accounts (id)'), /another program's/],
    [(state) => writeFileSync(join(state, 'mote.db'), 'x'.repeat(2000)), /not a database/],
  ];
  for (const [prepare, pattern] of cases) {
    const state = scratch();
    prepare(state);
    const before = readFileSync(join(state, 'mote.db'));
    const moted = launch(join(BUILD, 'moted'), ['--listen', '127.0.0.1:0', '--state', state]);
    assert.equal(await moted.ended, 1);
    assert.match(moted.log, pattern);
    assert.deepEqual(readFileSync(join(state, 'mote.db')), before);
  }
});
