// Density and latency of the daemon.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { addUser } from '../e2e/support/classroom.mjs';
import { file } from '../e2e/support/client.mjs';
import { RECORDED, startDaemon } from '../e2e/support/daemon.mjs';
import { SPIN } from '../e2e/support/guests.mjs';
import {
  cpuMilliseconds,
  median,
  milliseconds,
  percentile,
  report,
  residentKb,
  samples,
} from './support.mjs';

const SIEVE = file(join(RECORDED, 'cflea/programs/sieve.hex'));

async function inGroups(count, make) {
  const made = [];
  while (made.length < count) {
    made.push(
      ...(await Promise.all(Array.from({ length: Math.min(100, count - made.length) }, make))),
    );
  }
  return made;
}

// The daemon's processor time for a step, spread over these VMs once each is awake and warm.
async function microsecondsPerStep({ daemon, vms }) {
  const count = 20000;
  for (const vm of vms) await vm('vm.step');
  const before = cpuMilliseconds(daemon.child);
  for (let i = 0; i < count; i++) await vms[(i * 7919) % vms.length]('vm.step');
  return ((cpuMilliseconds(daemon.child) - before) * 1000) / count;
}

async function density() {
  const daemon = await startDaemon();
  const client = await daemon.connect();
  await client.load('cflea', SIEVE);
  const empty = residentKb(daemon.child);
  const vms = await inGroups(1000, () => client.load('cflea', SIEVE));
  const few = (residentKb(daemon.child) - empty) / 1000;
  vms.push(...(await inGroups(9000, () => client.load('cflea', SIEVE))));
  const many = (residentKb(daemon.child) - empty) / 10000;
  report('memory for each of 10,000 loaded VMs', many, 'KB', { atMost: 24 });
  report('  against each of the first 1,000', many / few, 'times', { atMost: 1.2 });

  await sleep(3000);
  const before = cpuMilliseconds(daemon.child);
  await sleep(5000);
  report(
    'processor use with all of them idle',
    (cpuMilliseconds(daemon.child) - before) / 50,
    '%',
    { atMost: 0.1 },
  );
  await daemon.stop();
}

async function startCrowd(count) {
  const daemon = await startDaemon();
  const vms = await inGroups(count, async () => (await daemon.connect()).load('cflea', SPIN));
  return { daemon, vms };
}

// The two daemons take turns, so that a change in the machine's speed touches both.
async function flatness() {
  const crowds = [await startCrowd(1000), await startCrowd(10000)];
  const pairs = await samples(15, async () => [
    await microsecondsPerStep(crowds[0]),
    await microsecondsPerStep(crowds[1]),
  ]);
  const cost = median(pairs.map(([few]) => few));
  const growth = median(pairs.map(([few, many]) => many / few));
  report('processor time for a step, 1,000 VMs and connections', cost, 'us');
  report('  with 10,000 of each', growth, 'times', { atMost: 1.2 });
  for (const { daemon } of crowds) await daemon.stop();
}

async function stepLatency() {
  const daemon = await startDaemon();
  const admin = await daemon.connect();
  const [quiet, greedy] = [
    await addUser(daemon, admin, 'quiet'),
    await addUser(daemon, admin, 'greedy'),
  ];
  const vm = await quiet.load('cflea', SPIN);
  const pairs = await samples(20000, async () => [
    await milliseconds(() => quiet.call('server.ping')),
    await milliseconds(() => vm('vm.step')),
  ]);
  const [empty, step] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  report('round trip of an empty call', empty * 1000, 'us');
  report('  of vm.step', step / empty, 'times', { atMost: 1.3 });

  const loops = await inGroups(1000, () => greedy.load('cflea', SPIN));
  await Promise.all(loops.map((loop) => loop('vm.run')));
  const loaded = await samples(10000, () => milliseconds(() => vm('vm.step')));
  report(
    "p99 of vm.step beside another user's 1,000 endless loops",
    percentile(loaded, 0.99),
    'ms',
    { atMost: 5 },
  );
  await daemon.stop();
}

export default async function () {
  await density();
  await flatness();
  await stepLatency();
}
