// Jobs through the API, on the simulator.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { addUser, openClassroom } from './support/classroom.mjs';
import { encode, file, refusal, source, text } from './support/client.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';
import { ECHO, FAULT, FLOOD, SPIN } from './support/guests.mjs';
import { gated, letters, openGate, resultOf, run, started, submit } from './support/jobs.mjs';

const daemon = await startDaemon(null, { config: { jobs_at_once: 1 } });
after(() => daemon.stop());
const { admin, teacher, ann, bob } = await openClassroom(daemon);

const MOTOR = { isa: 'ladder', files: [file(join(ROOT, 'examples/ladder/motor.ld'))], expect: {} };
const messages = (job) => job.result.failures.map(({ message }) => message);

test('a job that meets every kind of expectation passes, and leaves no VM', async () => {
  const job = await run(
    admin,
    letters({
      expect: {
        output: encode('abc'),
        pattern: 'a?[a-c]',
        exit_code: 3,
        registers: { acc: 3 },
        variables: { total: 3 },
        memory: [{ space: 'memory', address: 0x3000, data: encode([0, 0]) }],
      },
    }),
  );
  assert.deepEqual([job.status, job.attempts, text(job.result.output)], ['passed', 1, 'abc']);
  assert.deepEqual((await admin.call('vm.list')).vms, []);
  await refusal(admin.call('job.debug', { job: job.job }), 'bad_state');
});

test('each expectation that is not met is named', async () => {
  const expect = {
    output: encode('abd'),
    exit_code: 4,
    registers: { acc: 5 },
    variables: { total: 6 },
    memory: [{ address: 0x3000, data: encode([0, 7]) }],
  };
  const job = await run(admin, letters({ expect }));
  assert.equal(job.status, 'failed');
  assert.deepEqual(messages(job), [
    'the exit code is 3, not 4',
    'the output differs at line 1',
    'acc is 3, not 5',
    'total is 3, not 6',
    'memory[0x3001] is 0x00, not 0x07',
  ]);
  assert.equal(job.result.failures[1].diff, '- abd\n+ abc\n');
});

test('a job fails by a fault, a limit, its build or a name that it lacks', async () => {
  for (const [members, message] of [
    [{ expect: {} }, /^the exit code is 3, not 0/],
    [{ files: [FAULT] }, /^fault '\w+' at 0x1003 \(fault.asm:3\)/],
    [{ expect: { fault: 'anything' } }, /did not come/],
    [{ files: [SPIN], max_steps: 1000 }, /^still running after 1000 steps/],
    [{ files: [SPIN], run_ms: 50 }, /^still running after 0.05 s/],
    [{ files: [source('bad.asm', ' LD #1\n JUNK\n')] }, /^bad.asm:2:/],
    [{ expect: { variables: { nonesuch: 1 } } }, /nonesuch/],
    [{ set: { nonesuch: 1 } }, /nonesuch/],
  ]) {
    const job = await run(admin, letters(members));
    assert.equal(job.status, 'failed', job.message);
    assert.match(job.message, message);
  }
  const { kind } = (await run(admin, letters({ files: [FAULT] }))).result.state.fault;
  const awaited = await run(admin, letters({ files: [FAULT], expect: { fault: kind } }));
  assert.equal(awaited.status, 'passed');
  const flood = await run(admin, letters({ files: [FLOOD], max_steps: 4_000_000 }));
  assert.equal(messages(flood)[1], 'the guest printed more than 1 MiB');
});

test('a timeline sets inputs on time, and stops at the first moment that is wrong', async () => {
  const timeline = [
    { ms: 100, set: { Xstart: 1 } },
    { ms: 2050, expect: { Ymotor: 1, Yready: 0 } },
    { ms: 2150, expect: { Yready: 0 }, set: { Xstop: 1 } },
    { ms: 9000 },
  ];
  const job = await run(admin, letters({ ...MOTOR, timeline }));
  assert.deepEqual(messages(job), ['at 2150 ms, Yready is 1, not 0']);
  assert.equal(job.result.state.scans, 215);

  const vm = admin.handle((await admin.call('job.debug', { job: job.job })).vm);
  assert.equal((await vm('vm.state')).steps, job.steps);
  const names = ['Xstart', 'Xstop', 'Yready'];
  assert.deepEqual((await vm('vars.get', { names })).values, { Xstart: 1, Xstop: 0, Yready: 1 });
  await vm('vm.destroy');
});

test('a failure replays to the fault, or to the first wrong byte, with its history', async () => {
  const replay = async (members) => {
    const { job } = await run(admin, letters(members));
    return admin.handle((await admin.call('job.debug', { job })).vm);
  };
  const faulted = await replay({ files: [FAULT] });
  assert.equal((await faulted('vm.state')).status, 'faulted');
  assert.equal((await faulted('vm.step', { reverse: true })).status, 'paused');

  const output = encode('one\ntwice\n');
  const echo = await replay({ files: [ECHO], input: encode('one\r\ntwo\r\n'), expect: { output } });
  assert.equal(await echo.output(), 'one\r\ntwo');
  await echo('vm.step', { reverse: true });
  assert.equal(await echo.output(), 'one\r\ntw');
  await Promise.all([faulted('vm.destroy'), echo('vm.destroy')]);
});

test('a job that makes no sense is refused with its place, and none is queued', async () => {
  const before = await admin.call('job.list');
  for (const [members, member] of [
    [{ isa: 'z80' }, 'isa'],
    [{ expect: { registers: { r9: 1 } } }, 'registers'],
    [{ expect: { memory: [{ address: 0xffff, data: encode([1, 2]) }] } }, 'memory'],
    [{ expect: { fault: 'a', exit_code: 1 } }, 'fault'],
    [{ machine_options: { colour: 1 } }, 'machine_options'],
    [{ input: encode(Buffer.alloc((1 << 20) + 1)) }, 'input'],
    [{ timeline: [{ scan: 1 }] }, 'timeline'],
    [MOTOR, 'timeline'],
    [{ ...MOTOR, timeline: [{ scan: 2 }, { scan: 1 }] }, 'timeline'],
    [{ ...MOTOR, timeline: [{ scan: 1 }, { ms: 20 }] }, 'timeline'],
    [{ compare: true }, 'compare'],
    [{ coverage: true, tags: [] }, 'coverage'],
  ]) {
    const jobs = [letters(), letters(members)];
    const { data } = await refusal(admin.call('job.submit', { jobs }), 'invalid_params');
    assert.deepEqual([data.index, data.member], [1, member]);
  }
  await refusal(submit(admin, letters({ tags: ['moon'] })), 'not_found', /tag 'moon'/);
  assert.deepEqual(await admin.call('job.list'), before);
});

test("waiting has a deadline of its own, and one user's jobs do not hold up another's", async () => {
  const first = await submit(ann, gated({ queue_seconds: 1 }));
  await started(ann, first);
  const patient = await submit(ann, letters({ run_ms: 1000 }));
  const hasty = await run(ann, letters({ queue_seconds: 1 }));
  assert.deepEqual([hasty.status, hasty.attempts], ['error', 0]);
  assert.match(hasty.message, /did not start within 1 s/);
  assert.equal((await run(bob, letters())).status, 'passed');

  const { jobs, unfinished } = await ann.call('job.list', { limit: 2 });
  assert.deepEqual(
    [unfinished, jobs.map(({ status }) => status)],
    [2, ['running', 'queued', 'error']],
  );
  const metrics = await (await fetch(`${daemon.url}metrics`)).text();
  assert.match(metrics, /^mote_jobs\{status="queued"\} 1\nmote_jobs\{status="running"\} 1$/m);
  await openGate(ann, (await ann.call('vm.list')).vms[0].vm);
  assert.equal((await resultOf(ann, first)).status, 'passed');
  assert.equal((await resultOf(ann, patient)).status, 'passed');
});

test('a job is for its owner and their teacher to watch and cancel, once', async () => {
  const job = await submit(ann, gated());
  for (const method of ['job.watch', 'job.result', 'job.cancel', 'job.debug']) {
    await refusal(bob.call(method, { job }), 'not_found');
  }
  const listed = async (client) =>
    (await client.call('job.list', { all: true })).jobs.some((each) => each.job === job);
  assert.deepEqual([await listed(teacher), await listed(bob)], [true, false]);

  await teacher.call('job.watch', { job });
  const cancelled = await teacher.call('job.cancel', { job });
  assert.equal(cancelled.status, 'cancelled');
  assert.deepEqual(await teacher.notified('job.changed', (change) => change.finished), cancelled);
  assert.deepEqual(await ann.call('job.cancel', { job }), cancelled);
  assert.deepEqual((await ann.call('vm.list')).vms, []);
});

test('only a transient job ends with its connection, and every job with its owner', async () => {
  const user = await addUser(daemon, admin, 'leaving');
  const lasting = await submit(user, gated());
  const transient = await submit(user, gated(), { transient: true });
  await user.close();
  assert.equal((await resultOf(admin, transient)).status, 'cancelled');
  assert.equal((await admin.call('job.watch', { job: lasting })).finished, undefined);

  await admin.call('user.delete', { user: user.user });
  await admin.notified('job.changed', ({ job, status }) => job === lasting && status !== 'running');
  await refusal(admin.call('job.result', { job: lasting }), 'not_found');
});

test("jobs keep to their owner's quotas", async () => {
  const user = await addUser(daemon, admin, 'frugal');
  await admin.call('quota.set', { user: user.user, limits: { vms: 1, stored_bytes: 4000 } });
  const { vm } = await user.call('vm.create', { isa: 'cm' });
  assert.match((await run(user, letters({ queue_seconds: 1 }))).message, /too many VMs/);
  const job = await submit(user, letters());
  await user.call('vm.destroy', { vm });
  assert.equal((await resultOf(user, job)).status, 'passed');

  const large = letters({ input: encode(Buffer.alloc(2000)) });
  await refusal(submit(user, large), 'limit', /stored_bytes/);
  assert.deepEqual(await user.call('job.clear'), { deleted: 2 });
  const oldest = await run(user, large);
  assert.equal(oldest.status, 'passed');

  for (let i = 0; i < 8; i++) assert.equal((await run(user, letters())).status, 'passed');
  await refusal(resultOf(user, oldest.job), 'not_found');
});

for (const ending of ['stop', 'kill']) {
  test(`jobs and results survive a ${ending}, until they are old`, async (t) => {
    const config = { jobs_at_once: 1, job_days: 2 };
    const first = await startDaemon(t, { config });
    const before = await first.connect();
    const old = await run(before, letters());
    const failed = await run(before, letters({ files: [FAULT] }));
    const running = await submit(before, gated(), { transient: true });
    const queued = await submit(before, letters());
    await started(before, running);
    await first[ending]();
    execFileSync('sqlite3', [
      join(first.state, 'mote.db'),
      `UPDATE jobs SET finished = finished - 3 * 86400 WHERE id = '${old.job}'`,
    ]);

    const client = await (await startDaemon(t, { config, state: first.state })).connect();
    const [{ vm }] = await client.until('vms', async () => {
      const { vms } = await client.call('vm.list');
      return vms.length > 0 && vms;
    });
    await openGate(client, vm);
    assert.equal((await resultOf(client, running)).status, 'passed');
    assert.equal((await resultOf(client, queued)).status, 'passed');
    assert.deepEqual(await resultOf(client, failed.job), failed);
    assert.equal((await client.call('job.debug', { job: failed.job })).status, 'faulted');
    await refusal(resultOf(client, old.job), 'not_found', /for 2 days/);
  });
}
