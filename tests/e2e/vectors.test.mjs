// The original tools' instruction-level vectors, replayed as an outside program would replay them.
// The conformance tests give every vector to the cores; this takes a sample through the daemon, or
// all of them with MOTE_ALL_VECTORS=1.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';

import { decode, encode, file, source } from './support/client.mjs';
import { needsPublic, PUBLIC, RECORDED, startDaemon } from './support/daemon.mjs';

const MEMORY_SIZE = 0x10000;
const EVERYTHING = Boolean(process.env.MOTE_ALL_VECTORS);
const SAMPLED_SCANS = 100;

let daemon, client;
before(async () => {
  daemon = await startDaemon();
  client = await daemon.connect();
});
after(() => daemon.stop());

const lines = (...path) =>
  readFileSync(join(...path), 'utf8')
    .trim()
    .split('\n');

const sample = (stride, ...path) =>
  lines(...path)
    .filter((_, index) => EVERYTHING || index % stride === 0)
    .map((line) => JSON.parse(line));

async function withMachine(isa, use) {
  const vm = client.handle((await client.call('vm.create', { isa })).vm);
  await use(vm);
  await vm('vm.destroy');
}

// Writes [address, bytes] pairs, and gives what all of memory should then hold.
async function fill(vm, pieces) {
  const memory = Buffer.alloc(MEMORY_SIZE);
  for (const [address, bytes] of pieces) {
    memory.set(bytes, address);
    await vm('mem.write', { address, data: encode(bytes) });
  }
  return memory;
}

async function checkMemory(vm, memory, changes, name) {
  for (const [address, byte] of changes) memory[address] = byte;
  const { data } = await vm('mem.read', { address: 0, length: MEMORY_SIZE });
  assert.ok(decode(data).equals(memory), `${name}: memory differs`);
}

// Compares only the fields that `expected` has.
function checkFields(actual, expected, name) {
  for (const [key, value] of Object.entries(expected)) {
    assert.equal(actual[key], value, `${name}: ${key} is ${actual[key]}, not ${value}`);
  }
}

const cfleaRegisters = ({ acc, index, sp, pc }) => ({ acc, index, sp, pc });

async function replayCflea(vm, vector, move) {
  const pieces = vector.before.mem.map(([address, byte]) => [address, [byte]]);
  const memory = await fill(vm, pieces);
  await vm('vm.set_registers', { registers: cfleaRegisters(vector.before) });
  const state = await move(vm, vector.steps);

  // The original executes the addressing modes that its specification calls unused; Mote faults.
  const unused = vector.note?.includes('listed as unused');
  const end = unused ? { ...vector.before, changed: [] } : vector.after;
  assert.equal(state.fault?.kind, unused ? 'illegal_mode' : undefined, vector.name);
  if (state.status === 'paused') assert.equal(state.steps, vector.steps, vector.name);
  checkFields(state.registers, cfleaRegisters(end), vector.name);
  await checkMemory(vm, memory, end.changed, vector.name);
}

const moves = {
  'vm.step': (vm, count) => vm('vm.step', { count }),
  'vm.run': (vm, count) => vm('vm.run', { max_steps: count, wait: true }),
};

for (const [method, move] of Object.entries(moves)) {
  test(`C-FLEA's instructions, by ${method}`, async () => {
    const vectors = [
      ...sample(17, RECORDED, 'cflea/steps.jsonl'),
      ...sample(1, RECORDED, 'cflea/steps-edge.jsonl'),
    ];
    for (const vector of vectors) await withMachine('cflea', (vm) => replayCflea(vm, vector, move));
  });

  test(`uVM's programs, by ${method}`, async () => {
    const vectors = [
      ...sample(1, RECORDED, 'uvm/directed.jsonl'),
      ...sample(15, RECORDED, 'uvm/random.jsonl'),
    ];
    for (const vector of vectors) await withMachine('uvm', (vm) => replayUvm(vm, vector, move));
  });
}

async function replayUvm(vm, { name, load, start_pc, max_steps, expect }, move) {
  const pieces = load.map(([address, hex]) => [address, Buffer.from(hex, 'hex')]);
  const memory = await fill(vm, pieces);
  await vm('vm.set_registers', { registers: { pc: start_pc } });
  const state = await move(vm, max_steps);

  const status = expect.error ? 'faulted' : expect.halted ? 'halted' : 'paused';
  const exit_code = status === 'halted' ? expect.halt_code : undefined;
  checkFields(state, { status, steps: expect.steps, exit_code }, name);
  assert.equal(state.fault?.code ?? 0, expect.error, name);
  const general = Object.fromEntries(expect.regs.map((value, n) => [`r${n.toString(16)}`, value]));
  checkFields(state.registers, { ...general, pc: expect.pc, carry: expect.carry }, name);
  await checkMemory(vm, memory, expect.mem_changed, name);
}

// What Mote prints where the original goes wrong, or the kind of its fault.
const QUIRKS = {
  shift33: '2\n',
  locals_stale: '0\n',
  big_frame: '1\n0\n',
  ret_value: 'bad_return',
  exit_dirty: '1\n',
  rem_zero: 'division_by_zero',
  div_overflow: '-2147483648\n',
  reserved_05: 'illegal_opcode',
  reserved_20: 'illegal_opcode',
  reserved_b5: 'illegal_opcode',
  brf_i16: 'illegal_opcode',
  calls_i8: 'illegal_opcode',
  call_f4: 'illegal_opcode',
  enter_f5: 'illegal_opcode',
  noframe_sum: '45\n',
  noframe_alias: '77\n3\n',
  stack_33: '33\n',
  stack_40: '40\n',
};

test("what crashes or hangs Cm's original has a defined result", async () => {
  const outcomes = {};
  for (const row of lines(RECORDED, 'cm/probes/QUIRKS.tsv').slice(1)) {
    const [name, hex] = row.split('\t');
    await withMachine('cm', async (vm) => {
      await fill(vm, [[0, Buffer.from(hex, 'hex')]]);
      const state = await moves['vm.run'](vm, 1000);
      outcomes[name] = state.status === 'halted' ? await vm.output() : state.fault?.kind;
    });
  }
  assert.deepEqual(outcomes, QUIRKS);
});

async function replayLadder(vm, trace, program) {
  await vm('vm.load', { files: [program] });
  const inputs = new Map(trace.inputs);
  const changes = new Map(trace.changes);
  // Mote's timers count in their own way.
  const names = [...trace.bits, ...trace.ints].filter((name) => !name.startsWith('T'));
  const expected = Object.fromEntries(names.map((name) => [name, 0]));
  const scans = EVERYTHING ? trace.scans : Math.min(trace.scans, SAMPLED_SCANS);
  for (let scan = 0; scan < scans; scan++) {
    if (inputs.has(scan)) await vm('vars.set', { values: inputs.get(scan) });
    await vm('vm.step', { unit: 'scan' });
    Object.assign(expected, inputs.get(scan), changes.get(scan));
    const { values } = await vm('vars.get', { names });
    for (const name of names) {
      assert.equal(values[name], expected[name], `${trace.name}: ${name} after scan ${scan}`);
    }
  }
}

test("LDmicro's traces, scan by scan", async () => {
  for (const trace of sample(9, RECORDED, 'ladder/generated.jsonl')) {
    await withMachine('ladder', (vm) => replayLadder(vm, trace, source('trace.ld', trace.ld)));
  }
});

test("the traces of LDmicro's own samples", needsPublic, async () => {
  for (const trace of sample(3, PUBLIC, 'ladder/traces.jsonl')) {
    const program = file(join(PUBLIC, 'ladder', trace.file));
    await withMachine('ladder', (vm) => replayLadder(vm, trace, program));
  }
});
