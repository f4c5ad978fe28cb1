// How fast guests run, through the daemon with its default settings.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

import { file } from '../e2e/support/client.mjs';
import { ROOT, startDaemon } from '../e2e/support/daemon.mjs';
import { median, milliseconds, report, samples } from './support.mjs';
import { workloads } from './workloads.mjs';

const PROGRAMS = [
  ['sieve', '.hex', 'cflea'],
  ['fib', '.hex', 'cflea'],
  ['crc', '.hex', 'cflea'],
  ['sum', '.exe', 'cm'],
  ['loop', '.bin', 'uvm'],
];
const PAIRS = 5;
const CLOSE_PAIRS = 15; // where the target is within the noise of one pair
const WORKLOAD_STEPS = 20_000_000;
const STEPS_BEFORE_REVERSE = 100_000_000;

const pathOf = (name) => join(ROOT, 'tests/bench/programs', name);
const sieve = () => ({ isa: 'cflea', file: file(pathOf('sieve.hex')) });

// The two sides take turns, so that a change in the machine's speed touches both.
const ratio = async (count, first, second) =>
  median(await samples(count, async () => (await first()) / (await second())));

// Loads the program, gives the VM to `use`, and destroys it.
async function withVm(client, program, use, options = {}) {
  const vm = await client.load(program.isa, program.file, options);
  const result = await use(vm);
  await vm('vm.destroy');
  return result;
}

const timeToHalt = (vm) =>
  milliseconds(async () => assert.equal((await vm('vm.run', { wait: true })).status, 'halted'));

async function againstLua(client) {
  let product = 1;
  for (const [name, ending, isa] of PROGRAMS) {
    const ours = () =>
      withVm(client, { isa, file: file(pathOf(name + ending)) }, async (vm) => {
        const time = await timeToHalt(vm);
        assert.equal(await vm.output(), readFileSync(pathOf(`${name}.out`), 'latin1'));
        return time;
      });
    const lua = () => milliseconds(() => promisify(execFile)('lua5.4', [pathOf(`${name}.lua`)]));
    const share = await ratio(PAIRS, ours, lua);
    report(`${name}${ending}, against Lua 5.4's time`, share, 'times', { atMost: 1.5 });
    product *= share;
  }
  report('their geometric mean', product ** (1 / PROGRAMS.length), 'times', { atMost: 0.6 });
}

async function againstPlainCores(client) {
  for (const workload of workloads) {
    const endings = [];
    const timeWorkload = async (vm) => {
      const time = await milliseconds(() =>
        vm('vm.run', { max_steps: WORKLOAD_STEPS, wait: true }),
      );
      const { steps, registers } = await vm('vm.state');
      endings.push({ steps, registers });
      return time;
    };
    const gain = await ratio(
      PAIRS,
      () => withVm(client, workload, timeWorkload, { plain: true }),
      () => withVm(client, workload, timeWorkload),
    );
    for (const ending of endings)
      assert.deepEqual(ending, { ...endings[0], steps: WORKLOAD_STEPS });
    report(`${workload.title}, against its plain core's speed`, gain, 'times', {
      atLeast: workload.gain,
    });
  }
}

async function unhitBreakpoint(client) {
  // An operand in the innermost loop: as near to the work as a breakpoint can be without a hit.
  const address = 0x10a8;
  const withBreakpoint = async (vm) => {
    await vm('break.set', { address });
    return timeToHalt(vm);
  };
  const slowing = await ratio(
    CLOSE_PAIRS,
    () => withVm(client, sieve(), withBreakpoint),
    () => withVm(client, sieve(), timeToHalt),
  );
  report('cost of a breakpoint that is not hit', (slowing - 1) * 100, '%', { atMost: 5 });
}

async function twoCores(client) {
  const both = (first) =>
    withVm(client, sieve(), (second) =>
      milliseconds(() => Promise.all([first, second].map(timeToHalt))),
    );
  const share = await ratio(
    CLOSE_PAIRS,
    () => withVm(client, sieve(), timeToHalt),
    () => withVm(client, sieve(), both),
  );
  report('throughput of two busy VMs, against one', 2 * share, 'times', { atLeast: 1.8 });
}

async function reverseStep(client) {
  const stepBack = async (vm) => {
    await vm('vm.run', { max_steps: STEPS_BEFORE_REVERSE, wait: true });
    return milliseconds(async () =>
      assert.equal((await vm('vm.step', { reverse: true })).steps, STEPS_BEFORE_REVERSE - 1),
    );
  };
  const times = [];
  for (const program of [sieve(), ...workloads])
    times.push(median(await samples(PAIRS, () => withVm(client, program, stepBack))));
  report('slowest reverse step after 100 million instructions', Math.max(...times), 'ms', {
    atMost: 50,
  });
}

export default async function () {
  const daemon = await startDaemon();
  const client = await daemon.connect();
  await againstLua(client);
  await againstPlainCores(client);
  await unhitBreakpoint(client);
  if (availableParallelism() > 1) await twoCores(client);
  await reverseStep(client);
  await client.close();
  await daemon.stop();
}
