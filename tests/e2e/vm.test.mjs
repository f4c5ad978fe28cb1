// The debugging methods, and several clients on one VM.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { decode, encode, file, refusal, source, text } from './support/client.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';
import { ECHO, FAULT, LETTERS, POLL, SPIN } from './support/guests.mjs';

const daemon = await startDaemon();
const client = await daemon.connect();
after(() => daemon.stop());

const about =
  ({ vm }) =>
  (params) =>
    params.vm === vm;

test('a new VM of each machine is paused, with zero memory', async () => {
  const { machines } = await client.call('server.machines');
  assert.deepEqual(
    machines.map(({ name }) => name),
    (await client.call('server.info')).machines,
  );
  for (const machine of machines) {
    const vm = client.handle((await client.call('vm.create', { isa: machine.name })).vm);
    const { status, steps, registers } = await vm('vm.state');
    assert.deepEqual([status, steps, registers.pc], ['paused', 0, 0]);
    assert.deepEqual(
      Object.keys(registers),
      machine.registers.map(({ name }) => name),
    );
    const { data } = await vm('mem.read', { address: 0, length: machine.spaces[0].size });
    assert.deepEqual(decode(data), Buffer.alloc(machine.spaces[0].size));
    assert.equal((await vm('vm.program')).name, '');
  }
});

test('a VM outlives its connection, unless it is transient', async () => {
  const visitor = await daemon.connect();
  const lasting = await visitor.load('cflea', LETTERS);
  const passing = await visitor.load('cflea', SPIN, { transient: true });
  await passing('vm.run');
  await client.call('vm.subscribe', { vm: passing.vm });
  await visitor.close();
  await client.notified('vm.closed', about(passing));
  const ids = (await client.call('vm.list')).vms.map(({ vm }) => vm);
  assert.deepEqual([ids.includes(lasting.vm), ids.includes(passing.vm)], [true, false]);
});

test('a run stops at its limit, at a place, or with a fault', async () => {
  const vm = await client.load('cflea', LETTERS);
  const limited = await vm('vm.run', { max_steps: 2, wait: true });
  assert.deepEqual([limited.reason, limited.steps], ['max_steps', 2]);
  const arrived = await vm('vm.run', { until: { symbol: 'show' }, wait: true });
  assert.deepEqual([arrived.reason, arrived.function, arrived.line], ['until', 'show', 12]);

  await vm('vm.load', { files: [FAULT] });
  const { status, fault, steps } = await vm('vm.run', { wait: true });
  assert.deepEqual([status, fault.kind, steps], ['faulted', 'division_by_zero', 1]);
  assert.equal((await vm('vm.step')).status, 'faulted');
  assert.equal((await vm('vm.reset')).steps, 0);
});

test('a guest that waits for input goes on when it comes', async () => {
  const vm = await client.load('cflea', ECHO);
  assert.equal((await vm('vm.run', { wait: true })).status, 'waiting');
  await vm('console.write', { data: encode([0, 255, 10]), eof: true });
  await client.notified('vm.stopped', (state) => state.vm === vm.vm && state.status === 'halted');
  assert.deepEqual(await vm('console.read', { offset: 1 }), {
    data: encode([255, 10]),
    offset: 1,
    next: 3,
    dropped: 0,
  });
  await vm('vm.reset');
  await refusal(vm('console.write', { data: encode(Buffer.alloc((1 << 20) + 1)) }), 'limit');
});

test('a guest that polls gets its input', async () => {
  const vm = await client.load('cflea', POLL);
  await vm('vm.run');
  await vm('console.write', { data: encode('A') });
  assert.equal((await client.notified('vm.stopped', about(vm))).exit_code, 65);
});

test('breakpoints take conditions, hit counts and log messages', async () => {
  const vm = await client.load('cflea', LETTERS);
  const error = await refusal(vm('break.set', { line: 12, condition: 'acc ==' }), 'bad_expression');
  assert.equal(error.data.column, 7);

  await vm('break.set', { symbol: 'show', log: 'letter {acc}' });
  const { breakpoint } = await vm('break.set', { line: 7, condition: 'acc > 0', hit_count: 2 });
  assert.equal((await vm('vm.run', { wait: true })).registers.acc, 2);
  const { messages } = await client.notified('vm.log', about(vm));
  assert.deepEqual(
    messages.map((line) => line.match(/^letter (\d+)/)[1]),
    ['97', '98'],
  );

  await vm('break.enable', { breakpoint, enabled: false });
  const [, listed] = (await vm('break.list')).breakpoints;
  assert.deepEqual([listed.line, listed.hits, listed.enabled], [7, 2, false]);
  await vm('break.clear');
  assert.deepEqual(await vm('break.list'), { breakpoints: [] });
});

test('running back finds who last wrote a variable, and takes the output back', async () => {
  const vm = await client.load('cflea', LETTERS);
  const end = await vm('vm.run', { wait: true });
  await vm('break.set', { kind: 'write', symbol: 'total' });
  const { reason, access } = await vm('vm.run', { reverse: true, wait: true });
  assert.deepEqual([reason, access.before, access.after], ['watchpoint', 2, 3]);

  await vm('vm.seek', { step: 5 });
  assert.equal(await vm.output(), 'a');
  await client.notified('console.output', ({ vm: id, next }) => id === vm.vm && next === 1);
  const { trace } = await vm('vm.trace', { count: 2 });
  assert.deepEqual(
    trace.map(({ step, instruction }) => [step, instruction.line]),
    [
      [3, 12],
      [4, 13],
    ],
  );
  assert.deepEqual((await vm('vm.seek', { step: end.steps })).registers, end.registers);
});

test('the stack, variables and registers can be read and edited', async () => {
  const vm = await client.load('cflea', LETTERS);
  await vm('vm.run', { until: { line: 12 }, wait: true });
  assert.deepEqual(
    (await vm('vm.stack')).frames.map(({ line }) => line),
    [12, 4],
  );
  assert.deepEqual(await vm('vars.set', { values: { total: 2 } }), { values: { total: 2 } });
  assert.equal((await vm('vm.evaluate', { expression: 'total * 10 + 1' })).number, 21);
  assert.deepEqual(
    (await vm('vars.list', { scope: 'globals' })).variables.map(({ name }) => name),
    ['total'],
  );
  await refusal(vm('vars.get', { names: ['totl'] }), 'bad_expression', /totl/);
  await vm('vm.set_registers', { registers: { acc: 90 } });
  await vm('vm.run', { wait: true });
  assert.equal(await vm.output(), 'Z');
});

test('disassembly can start before an address', async () => {
  const vm = await client.load('cflea', LETTERS);
  const { instructions } = await vm('vm.disassemble', { count: 12 });
  const around = await vm('vm.disassemble', {
    address: instructions[8].address,
    before: 5,
    count: 2,
  });
  assert.deepEqual(around.instructions, instructions.slice(3, 10));
  assert.equal((await vm('vm.disassemble', { address: 0xffff })).instructions.length, 1);
});

test('disassembly falls into step at a label that follows data', async () => {
  const vm = await client.load('cflea', source('a.asm', ' DB 0\nstart CLR\n SJMP *\n'));
  const { instructions } = await vm('vm.disassemble', { address: 0, count: 3 });
  assert.deepEqual(
    instructions.map(({ address }) => address),
    [0, 1, 2],
  );
});

test('a ladder program steps by scans, with its signals recorded', async () => {
  const vm = await client.load('ladder', file(join(ROOT, 'examples/ladder/motor.ld')));
  await vm('vars.record', { names: ['Xstart', 'Ymotor'] });
  await vm('vm.step', { unit: 'scan' });
  await vm('vars.set', { values: { Xstart: 1 } });
  assert.equal((await vm('vm.step', { unit: 'scan', count: 2 })).scans, 3);
  assert.deepEqual((await vm('vars.recorded')).signals[0], { name: 'Xstart', values: [0, 1, 1] });
});

test('a paced run is never ahead of the clock', async () => {
  const vm = await client.load('ladder', file(join(ROOT, 'examples/ladder/motor.ld')));
  const start = performance.now();
  await vm('vm.run', { paced: true });
  let state;
  do state = await vm('vm.state');
  while (state.scans < 10);
  const cycleMs = state.time_us / state.scans / 1000;
  assert.ok(state.time_us / 1000 <= performance.now() - start + 2 * cycleMs);
  await vm('vm.destroy');
});

test('coverage and the profile count exactly', async () => {
  const vm = await client.load('cflea', LETTERS);
  await refusal(vm('profile.read'), 'bad_state');
  await vm('profile.start');
  await vm('vm.run', { wait: true });
  await vm('profile.stop');
  const show = (await vm('profile.read')).functions.find(({ name }) => name === 'show');
  assert.deepEqual([show.calls, show.own_steps], [3, 6]);
  assert.match((await vm('profile.export', { format: 'lcov' })).text, /^DA:12,3$/m);
  assert.match((await vm('profile.export', { format: 'callgrind' })).text, /^fn=.*show/m);
});

test('snapshots belong to the user, and travel as files and forks', async () => {
  const vm = await client.load('cflea', LETTERS);
  const { registers } = await vm('vm.step', { count: 12 });
  await vm('snapshot.save', { name: 'midway' });
  const fork = client.handle((await vm('vm.fork')).vm);
  await vm('vm.destroy');

  const { data } = await client.call('snapshot.export', { name: 'midway' });
  await client.call('snapshot.import', { name: 'copy', data });
  await client.call('snapshot.delete', { name: 'midway' });
  assert.deepEqual(
    (await client.call('snapshot.list')).snapshots.map(({ name }) => name),
    ['copy'],
  );
  const other = await client.load('cflea', SPIN);
  await refusal(other('snapshot.restore', { name: 'midway' }), 'not_found');
  await other('snapshot.restore', { name: 'copy' });

  for (const each of [fork, other]) {
    assert.deepEqual((await each('vm.state')).registers, registers);
    await each('vm.run', { wait: true });
    assert.equal(await each.output(), 'abc');
  }
});

test('a damaged or foreign snapshot leaves the VM untouched', async () => {
  const vm = await client.load('cflea', LETTERS);
  const before = await vm('vm.step', { count: 3 });
  const damaged = decode((await vm('vm.export')).data);
  damaged[40] ^= 1;
  const foreign = await client.handle((await client.call('vm.create', { isa: 'cm' })).vm)(
    'vm.export',
  );
  for (const data of [encode(damaged), foreign.data, '']) {
    await refusal(vm('vm.import', { data }), 'bad_snapshot');
  }
  await refusal(
    client.call('snapshot.import', { name: 'x', data: encode(damaged) }),
    'bad_snapshot',
  );
  assert.deepEqual(await vm('vm.state'), before);
});

test('a second client sees what the first does', async () => {
  const vm = await client.load('cflea', LETTERS);
  await vm('vm.step', { count: 4 });
  const viewer = await daemon.connect();
  await viewer.call('vm.subscribe', { vm: vm.vm, offset: 0 });
  assert.equal(text((await viewer.notified('console.output')).data), 'a');

  assert.deepEqual(await vm('vm.step'), await viewer.notified('vm.stopped'));
  await vm('break.set', { line: 3 });
  await vm('mem.write', { address: 0, data: 'AQ==' });
  await vm('vm.reset');
  for (const change of ['breakpoints', 'memory', 'program']) {
    assert.equal((await viewer.notified('vm.changed')).change, change);
  }
  assert.deepEqual(
    await viewer.call('vm.step', { vm: vm.vm }),
    await client.notified('vm.stopped', about(vm)),
  );
  await viewer.call('vm.unsubscribe', { vm: vm.vm });
  await vm('vm.step');
  await viewer.call('server.ping');
  assert.deepEqual(viewer.notifications, []);
});

test('destroying a VM answers those who wait on it', async () => {
  const vm = await client.load('cflea', SPIN);
  const waiting = refusal(vm('vm.run', { wait: true }), 'cancelled', /destroyed/);
  await vm('vm.state');
  await vm('vm.destroy');
  await waiting;
  await refusal(vm('vm.state'), 'not_found');
});

test('programs build without a VM', async () => {
  assert.deepEqual(await client.call('program.guess', { files: [LETTERS] }), {
    machines: ['cflea'],
  });
  const built = await client.call('program.build', {
    isa: 'cflea',
    files: [LETTERS],
    format: '.hex',
    listing: true,
    debug: true,
  });
  assert.match(built.listing, /1000.*start/);
  const image = { name: 'letters.hex', data: built.data };
  const vm = await client.load('cflea', [image, { name: 'letters.dbg', data: built.debug.data }]);
  assert.equal((await vm('vm.program')).sources[0].text, text(LETTERS.data));

  const { text: assembly } = await client.call('program.disassemble', {
    isa: 'cflea',
    files: [image],
  });
  const again = await client.call('program.build', {
    isa: 'cflea',
    files: [source('a.asm', assembly)],
    format: '.hex',
  });
  assert.equal(again.data, built.data);
  await refusal(
    client.call('program.build', { isa: 'cflea', files: [LETTERS], format: '.elf' }),
    'invalid_params',
    /\.elf/,
  );
});

test('a build that needs too much memory is stopped', async (t) => {
  const own = await startDaemon(t, { config: { limits: { build_memory_bytes: '1 MiB' } } });
  const files = [source('long.asm', '* a comment\n'.repeat(100000))];
  await refusal(
    (await own.connect()).call('program.build', { isa: 'cflea', files }),
    'build_failed',
    /memory/,
  );
});
