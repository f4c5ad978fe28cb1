// The pool of boards: its queue, leases and health checks, for people and jobs. The boards are
// emulated.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';

import { attachBoard, boardBecomes, describeBoard, startBoard } from './support/board.mjs';
import { addUser } from './support/classroom.mjs';
import { encode, refusal, source, text } from './support/client.mjs';
import { ROOT, launch, startDaemon } from './support/daemon.mjs';
import { LETTERS, SPIN } from './support/guests.mjs';
import { gated, letters, openGateOn, resultOf, run, started, submit } from './support/jobs.mjs';
import { KIND, TAG, Wire, changing } from './support/wire.mjs';

const ANY = { isa: 'cflea', tags: [], queue_seconds: 600 };

// `boards` has each board's tags, by its name.
async function openPool(t, boards, config = {}) {
  const daemon = await startDaemon(t, { config });
  const admin = await daemon.connect();
  const pool = { daemon, admin, user: (name) => addUser(daemon, admin, name) };
  for (const [name, tags] of Object.entries(boards)) {
    pool[name] = await attachBoard(t, admin, name, 'host', '', { tags });
  }
  return pool;
}

const queueReaches = (admin, length) =>
  admin.until('boards', async () => (await admin.call('board.list')).waiting === length);

test('tags choose the board, and what cannot be had is refused at once', async (t) => {
  const { admin, user } = await openPool(t, { one: ['red'], two: ['red', 'big'] });
  const create = (wish, client = admin) => client.call('vm.create', { isa: 'cflea', ...wish });
  assert.equal((await create({ tags: ['big', 'red'] })).board, 'two');
  await refusal(create({ tags: ['big'] }), 'conflict', /'two' is in use/);
  await refusal(create({ tags: ['big'], queue_seconds: 1 }), 'conflict', /came free in time/);
  await refusal(create({ ...ANY, tags: ['red', 'moon'] }), 'not_found', /'red' and 'moon'/);
  await refusal(create({ board: 'one', tags: ['big'] }), 'not_found');

  const ann = await user('ann');
  await admin.call('quota.set', { user: ann.user, limits: { boards: 1 } });
  assert.equal((await create({ tags: ['red'] }, ann)).board, 'one');
  await refusal(create({ tags: [] }, ann), 'limit', /too many boards/);

  const waiting = refusal(create({ ...ANY, tags: ['big'] }), 'not_found');
  await queueReaches(admin, 1);
  await admin.call('board.detach', { name: 'two' });
  await waiting;
});

test('the queue takes turns between users, whether they wait with jobs or in person', async (t) => {
  const { daemon, admin, user } = await openPool(t, { one: [] });
  const [ci, night, ann, gone] = await Promise.all(['ci', 'night', 'ann', 'gone'].map(user));
  const { vm } = await admin.call('vm.create', ANY);
  const many = { jobs: Array(3).fill(letters({ tags: [] })) };
  const last = [];
  for (const [index, client] of [ci, night].entries()) {
    last.push((await client.call('job.submit', many)).jobs[2].job);
    await queueReaches(admin, index + 1);
  }
  const turn = ann.call('vm.create', ANY).then((made) => ann.call('vm.destroy', { vm: made.vm }));
  gone.call('vm.create', ANY).catch(() => {});
  await queueReaches(admin, 4);
  await gone.close();
  await queueReaches(admin, 3);

  await admin.call('vm.destroy', { vm });
  await Promise.all([turn, ...last.map((job) => resultOf(admin, job))]);
  await daemon.stop();
  const holders = [...daemon.child.log.matchAll(/board_taken .* name="(\w+)"/g)].map((m) => m[1]);
  assert.deepEqual(holders, ['admin', 'ci', 'night', 'ann', 'ci', 'night', 'ci', 'night']);
});

test('a killed client loses its board after the grace, and the next gets it cleared', async (t) => {
  const { daemon, admin } = await openPool(t, { one: [] }, { lease_grace_seconds: 1 });
  const script = `
    const { Client } = await import(${JSON.stringify(join(ROOT, 'tests/e2e/support/client.mjs'))});
    const client = await Client.open(process.env.SERVER, process.env.TOKEN);
    const vm = await client.load('cflea', ${JSON.stringify(SPIN)}, { board: 'one' });
    console.log((await vm('vm.run')).vm);`;
  const env = { ...process.env, SERVER: daemon.url, TOKEN: daemon.token };
  const holder = launch(process.execPath, ['--input-type=module', '-e', script], { env });
  const [vm] = await holder.printed(/vm-\w+/);
  const job = await submit(admin, letters({ tags: [] }));
  await queueReaches(admin, 1);
  holder.kill('SIGKILL');

  const { status, attempts } = await resultOf(admin, job);
  assert.deepEqual([status, attempts], ['passed', 1]);
  assert.match((await admin.call('vm.state', { vm })).message, /lease on its board expired/);
  const next = admin.handle((await admin.call('vm.create', ANY)).vm);
  await next('vm.step');
  const { data } = await next('mem.read', { address: 0x1000, length: 32 });
  assert.equal(text(data), '\0'.repeat(32));
});

test('a lease lasts while it is renewed or run, and an idle one gives way', async (t) => {
  const config = { lease_seconds: 2, lease_grace_seconds: 2 };
  const { daemon, admin, user } = await openPool(t, { one: [] }, config);
  const ann = await user('ann');
  const first = await daemon.connect();
  const { vm } = await first.load('cflea', LETTERS, { board: 'one' });
  await first.close();

  // Its owner is back within the grace, and outlasts somebody who waits longer than a lease.
  await admin.call('vm.subscribe', { vm });
  let waits = true;
  const waiting = refusal(ann.call('vm.create', { ...ANY, queue_seconds: 3 }), 'conflict');
  void waiting.finally(() => (waits = false));
  while (waits) {
    assert.deepEqual(await admin.call('board.renew', { vm }), { seconds: 2 });
    await new Promise((resolve) => setTimeout(resolve, 100));
  }

  const job = await submit(ann, gated({ tags: [] }));
  assert.equal((await admin.notified('vm.stopped')).status, 'lost');
  await started(ann, job);
  await refusal(admin.call('vm.create', { ...ANY, queue_seconds: 3 }), 'conflict');
  await openGateOn(ann, 'one');
  assert.equal((await resultOf(ann, job)).attempts, 1);
});

test('a job whose board is killed is run again on another, and ends once', async (t) => {
  const pool = await openPool(t, { one: [], two: [] });
  const { admin } = pool;
  const job = await submit(admin, gated({ tags: [] }));
  const first = (await started(admin, job)).board;
  assert.equal((await describeBoard(admin, first)).holder.job, job);
  pool[first].child.kill('SIGKILL');

  const second = (await started(admin, job)).board;
  assert.notEqual(second, first);
  await openGateOn(admin, second);
  const { status, board, attempts, message } = await resultOf(admin, job);
  assert.deepEqual([status, board, attempts, message], ['passed', second, 2, undefined]);
  assert.equal(admin.notifications.filter(({ params }) => params.finished).length, 1);

  const failed = await run(admin, letters({ tags: [], expect: { output: encode('x') } }));
  assert.deepEqual([failed.status, failed.attempts], ['failed', 1]);
  const stranded = await run(admin, letters({ board: first, queue_seconds: 1 }));
  assert.equal(stranded.status, 'error');
  assert.match(stranded.message, /did not start within 1 s: board '\w+' is offline/);
});

test('a job that loses three boards is an error', async (t) => {
  const pool = await openPool(t, { a: [], b: [], c: [], d: [] });
  const job = await submit(pool.admin, gated({ tags: [] }));
  for (let i = 0; i < 3; i++) await pool[(await started(pool.admin, job)).board].stop();
  const { status, attempts } = await resultOf(pool.admin, job);
  assert.deepEqual([status, attempts], ['error', 3]);
});

test('a board that is lost after the test has failed brings no second chance', async (t) => {
  const { admin } = await openPool(t, { spare: [] });
  const wire = await Wire.open(t, await startBoard(t));
  await admin.call('board.attach', { name: 'frail', device: wire.device });
  const { vm } = await admin.call('vm.create', { isa: 'cflea', board: 'spare' });

  // It changes more memory than comes with its last state, so the rest must be asked for.
  const lines = [' LDI #$2000', ' LD #$0101', ...Array(60).fill(' ST I\n LEAI 2,I'), ' SJMP *'];
  wire.on('request', ({ kind }) => kind === KIND.flush && wire.unplug());
  const job = await submit(
    admin,
    letters({
      tags: [],
      files: [source('fill.asm', `${lines.join('\n')}\n`)],
      expect: { exit_code: 9, memory: [{ address: 0x2000, data: encode([1]) }] },
    }),
  );
  await started(admin, job);
  await admin.call('vm.destroy', { vm });
  const { status, board, attempts, message } = await resultOf(admin, job);
  assert.deepEqual([status, board, attempts], ['failed', 'frail', 1]);
  assert.match(message, /exit code is 257/);
  await admin.until(
    'boards',
    async () => (await describeBoard(admin, 'frail')).statistics.reconnects,
  );
});

test('a board that fails its health check is set aside until it passes one', async (t) => {
  const { admin } = await openPool(t, {});
  const wire = await Wire.open(t, await startBoard(t));
  await admin.call('board.attach', { name: 'sick', device: wire.device });
  await attachBoard(t, admin, 'well', 'host');
  wire.rewrite = changing(TAG.checked, 0, (byte) => byte ^ 1);

  for (let i = 0; i < 2; i++) {
    const { status, board, attempts } = await run(admin, letters({ tags: [] }));
    assert.deepEqual([status, board, attempts], ['passed', 'well', 1]);
  }
  assert.match((await boardBecomes(admin, 'sick', 'set_aside')).message, /memory does not hold/);
  await refusal(admin.call('vm.create', { isa: 'cflea', board: 'sick' }), 'board', /set aside/);

  wire.rewrite = undefined;
  assert.equal((await admin.call('board.check', { name: 'sick' })).status, 'ready');
  assert.equal((await run(admin, letters({ board: 'sick' }))).status, 'passed');
});
