// Jobs for tests.
import { describeBoard } from './board.mjs';
import { encode, source } from './client.mjs';
import { LETTERS } from './guests.mjs';

const GATE = 0x2000;

// A job that passes, unless `members` spoil it.
export const letters = (members = {}) => ({
  name: 'letters',
  isa: 'cflea',
  files: [LETTERS],
  expect: { output: encode('abc') },
  ...members,
});

// A job that runs until its gate is opened, and then passes.
export const gated = (members = {}) =>
  letters({
    name: 'gated',
    files: [source('gated.asm', `shut LD ${GATE}\n SJZ shut\n SJMP *\n`)],
    expect: { exit_code: 1 },
    ...members,
  });

// A load clears memory, so this waits for the guest to run.
export async function openGate(client, vm) {
  await client.call('vm.subscribe', { vm });
  if ((await client.call('vm.state', { vm })).status !== 'running') {
    await client.notified('vm.changed', (change) => change.vm === vm && change.change === 'state');
  }
  await client.call('mem.write', { vm, address: GATE, data: encode([1]) });
}

export async function openGateOn(client, board) {
  await openGate(client, (await describeBoard(client, board)).holder.vm);
}

export async function submit(client, spec, parameters = {}) {
  return (await client.call('job.submit', { jobs: [spec], ...parameters })).jobs[0].job;
}

export const resultOf = (client, job) => client.call('job.result', { job, wait: true });

export const run = async (client, spec) => resultOf(client, await submit(client, spec));

// The job as it was when it started, once more.
export const started = (client, job) =>
  client.notified('job.changed', (change) => change.job === job && change.status === 'running');
