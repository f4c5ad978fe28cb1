// mote test on emulated boards.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';

import {
  attachBoard,
  describeBoard,
  needsFirmware,
  startBoard,
  startWrongBoard,
} from './support/board.mjs';
import { decode } from './support/client.mjs';
import { PUBLIC, ROOT, needsPublic, startDaemon } from './support/daemon.mjs';
import { LETTERS, SPIN } from './support/guests.mjs';
import { assembly, folderWith, mote, on, output, startMote } from './support/mote.mjs';
import { TAG, Wire } from './support/wire.mjs';

async function report(args, options) {
  const { status, stdout, stderr } = await mote(['test', '--json', ...args], options);
  const { cases } = JSON.parse(stdout);
  assert.ok(cases, stderr);
  return { status, cases };
}

const needsBoth = { skip: needsPublic.skip || needsFirmware.skip };

test('the public Cm programs pass on a pool of two Nanos', needsBoth, async (t) => {
  const daemon = await startDaemon(t);
  const admin = await daemon.connect();
  const attach = (name) => attachBoard(t, admin, name, 'nano', 'cm', { tags: ['nano'] });
  await Promise.all(['left', 'right'].map(attach));
  const { token } = await admin.call('token.create', { name: 'ci', scopes: ['jobs', 'boards'] });
  const args = [join(PUBLIC, 'cm/programs'), '--tag', 'nano'];
  const { status, cases } = await report(args, { env: on(daemon, token) });
  assert.deepEqual([status, cases.length], [0, 32]);
  assert.deepEqual(new Set(cases.map(({ board }) => board)), new Set(['left', 'right']));
});

test('a killed pipeline leaves no board locked and no job queued', async (t) => {
  const daemon = await startDaemon(t, { config: { lease_grace_seconds: 3600 } });
  const admin = await daemon.connect();
  await attachBoard(t, admin, 'one', 'host');
  const cwd = folderWith({ 'a.asm': decode(SPIN.data) });
  const args = ['test', 'a.asm', 'a.asm', '--isa', 'cflea', '--any-board'];
  const pipeline = startMote(args, { cwd, env: on(daemon) });
  await admin.until('boards', async () => (await describeBoard(admin, 'one')).holder);
  pipeline.kill('SIGKILL');

  await admin.call('vm.create', { isa: 'cflea', board: 'one', queue_seconds: 30 });
  const { jobs } = await admin.call('job.list');
  assert.deepEqual(
    jobs.map(({ status }) => status),
    ['cancelled', 'cancelled'],
  );
});

test('a timeline runs on a board, by its real clock', async (t) => {
  const { device } = await startBoard(t);
  const args = ['test', 'examples/ladder', '--only', 'third start', '--device', device];
  assert.match(await output(args, { cwd: ROOT }), /^ok .* on device1\)/);
});

// Counts down, and then negates.
const late = (rounds, ...rest) =>
  assembly(
    ...[` LD #${rounds}`, 'outer ST count', ' LD #150', 'inner DEC', ' SJNZ inner'],
    ...[' LD count', ' DEC', ' SJNZ outer', ' LD #5', 'slip NEG', ...rest, ' SJMP *', 'count DW 0'],
  );
const stepOfSlip = (rounds) => 1 + rounds * 305 + 2;

test('--compare finds the one wrong opcode, wherever it leaves its trace', async (t) => {
  const { device } = await startWrongBoard(t);
  const cwd = folderWith({
    'early.asm': assembly(' LD #5', ' NEG', ' CLR', ' SJMP *'),
    'long.asm': late(3000),
    'memory.asm': late(3, ' ST count', ' CLR'),
    'output.asm': late(3, ' OUT 0', ' CLR'),
    'healed.asm': late(1, ' CLR'),
    'right.asm': decode(LETTERS.data),
  });
  const compare = (...args) =>
    report(['--compare', '--isa', 'cflea', '--device', device, ...args], { cwd });
  const findings = ({ cases }) =>
    cases.map(({ status, steps, result }) =>
      status === 'passed' ? status : [steps + 1, result.instruction.text],
    );

  const found = await compare('early.asm', 'long.asm', 'memory.asm', 'output.asm', 'right.asm');
  const slips = [2, stepOfSlip(3000), stepOfSlip(3), stepOfSlip(3)];
  assert.deepEqual(findings(found), [...slips.map((step) => [step, 'NEG']), 'passed']);
  assert.equal(found.status, 1);
  assert.equal(
    found.cases[0].message,
    "instruction 2 differs, 'NEG' at 0x0003 (early.asm:2): " +
      'acc is 65530 on the board and 65531 on the simulator',
  );
  assert.deepEqual(findings(await compare('healed.asm', '--stride', '1')), [
    [stepOfSlip(1), 'NEG'],
  ]);
});

test('--compare sees output that differs when nothing else does', async (t) => {
  const wire = await Wire.open(t, await startBoard(t));
  const garble = ([tag, bytes]) => [tag, tag === TAG.output ? bytes.map((b) => b | 1) : bytes];
  wire.rewrite = (frame) => ({ ...frame, items: frame.items.map(garble) });
  const cwd = folderWith({ 'a.asm': decode(LETTERS.data) });
  const { cases } = await report(['a.asm', '--compare', '--device', wire.device], { cwd });
  assert.match(cases[0].message, /'OUT.*output\[0x0001\] is 0x63 on the board and 0x62 on the sim/);
});

test('--compare finds no fault with a sound board, on any machine', async (t) => {
  const { device } = await startBoard(t);
  const programs = [
    'c/list.c',
    'cm/primes.asm',
    'nibble/words.nib',
    'uvm/gcd.asm',
    'uvm2/reverse.asm',
  ];
  const args = ['test', '--compare', '--device', device, ...programs];
  assert.match(await output(args, { cwd: join(ROOT, 'examples') }), /^5 passed/m);
});
