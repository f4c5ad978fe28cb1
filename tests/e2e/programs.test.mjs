// Whole programs from the original tools, through the daemon.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { decode, encode, file } from './support/client.mjs';
import { PUBLIC, RECORDED, needsPublic, startDaemon } from './support/daemon.mjs';

const daemon = await startDaemon();
const client = await daemon.connect();
after(() => daemon.stop());

const PROGRAMS = join(RECORDED, 'cflea/programs');
const contents = (...path) => readFileSync(join(...path), 'latin1');

test('load, break, step, inspect and run', async () => {
  const vm = await client.load('cflea', file(join(PROGRAMS, 'hello.hex')));
  const trace = contents(PROGRAMS, 'hello.trace')
    .trim()
    .split('\n')
    .map((line) => {
      const [pc, acc, index, sp] = line
        .trim()
        .split(/\s+/)
        .map((digits) => parseInt(digits, 16));
      return { acc, index, sp, pc };
    });
  const address = trace[40].pc;
  const first = trace.findIndex(({ pc }) => pc === address);
  const { breakpoint } = await vm('break.set', { address });

  assert.equal((await vm('vm.run')).status, 'running');
  const stop = await client.notified('vm.stopped');
  assert.deepEqual([stop.reason, stop.breakpoint, stop.steps], ['breakpoint', breakpoint, first]);
  assert.deepEqual(stop.registers, trace[first]);
  assert.deepEqual((await vm('vm.step')).registers, trace[first + 1]);

  const [instruction] = (await vm('vm.disassemble', { address, count: 1 })).instructions;
  const length = decode(instruction.data).length;
  assert.equal((await vm('mem.read', { address, length })).data, instruction.data);

  await vm('break.clear', { breakpoint });
  assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
  assert.equal(await vm.output(), contents(PROGRAMS, 'hello.out'));
});

test('every C-FLEA program ends as it did on the original', async () => {
  for (const [name, expected] of Object.entries(JSON.parse(contents(PROGRAMS, 'expected.json')))) {
    const { steps, mem_sha256, output, acc, index, sp, pc } = expected;
    const input = join(PROGRAMS, output.replace('.out', '.in'));
    for (const extension of ['hex', 's19', 'asm']) {
      const vm = await client.load('cflea', file(join(PROGRAMS, `${name}.${extension}`)));
      if (existsSync(input)) await vm('console.write', { data: encode(readFileSync(input)) });
      const end = await vm('vm.run', { wait: true });
      assert.deepEqual(
        [end.status, end.steps, end.registers],
        ['halted', steps, { acc, index, sp, pc }],
      );
      assert.equal(await vm.output(), contents(PROGRAMS, output));
      const memory = decode((await vm('mem.read', { address: 0, length: 65536 })).data);
      assert.equal(createHash('sha256').update(memory).digest('hex'), mem_sha256);
      await vm('vm.destroy');
    }
  }
});

async function runCmFolder(folder) {
  const names = readdirSync(folder).filter((name) => name.endsWith('.exe'));
  assert.ok(names.length >= 12);
  for (const name of names) {
    const vm = await client.load('cm', file(join(folder, name)));
    assert.equal((await vm('vm.run', { wait: true })).status, 'halted', name);
    assert.equal(await vm.output(), contents(folder, name.replace('.exe', '.out')), name);
  }
}

test('the Cm probes print what the original printed', () =>
  runCmFolder(join(RECORDED, 'cm/probes')));

test("the Cm course's programs do too", needsPublic, () =>
  runCmFolder(join(PUBLIC, 'cm/programs')),
);
