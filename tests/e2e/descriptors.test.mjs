// A daemon that has run out of file descriptors.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';

import { startDaemon } from './support/daemon.mjs';
import { LETTERS } from './support/guests.mjs';
import { openSocket, request } from './support/http.mjs';

const LIMIT = 100;

async function assertServes(client) {
  const vm = await client.load('cflea', LETTERS);
  assert.equal((await vm('vm.run', { wait: true })).exit_code, 3);
  await vm('snapshot.save', { name: 'kept' });
}

// Unlike processor time, this does not depend on how busy the machine is: a loop that spins never
// gives up its core of its own accord.
function timesAsleep({ pid }) {
  const status = readFileSync(`/proc/${pid}/task/${pid}/status`, 'utf8');
  return Number(status.match(/^voluntary_ctxt_switches:\s+(\d+)/m)[1]);
}

test('near the limit, newcomers are told why and the others are served', async (t) => {
  const daemon = await startDaemon(t, { wrapper: ['prlimit', `--nofile=${LIMIT}`] });
  const admin = await daemon.connect();
  const crowd = [];
  while (crowd.length < LIMIT) crowd.push(await openSocket(daemon));
  assert.match(await text(crowd.pop()), /^HTTP\/1.1 503.*'open files'/s);
  await assertServes(admin);

  await Promise.all(crowd.map((socket) => once(socket.resume().end(), 'close')));
  await assertServes(await daemon.connect());
});

test('with none left to refuse with, it sleeps, and then takes who waited', async (t) => {
  const daemon = await startDaemon(t);
  const admin = await daemon.connect();
  const { pid } = daemon.child;
  const setLimit = (count) => execFileSync('prlimit', [`--pid=${pid}`, `--nofile=${count}:`]);
  const open = readdirSync(`/proc/${pid}/fd`).map(Number);
  let firstFree = 0;
  while (open.includes(firstFree)) firstFree++;
  setLimit(firstFree);

  let answered = false;
  const waiting = request(daemon, '/healthz').finally(() => (answered = true));
  await openSocket(daemon);
  await assertServes(admin);
  const before = timesAsleep(daemon.child);
  for (let looks = 0; timesAsleep(daemon.child) < before + 5; looks++) {
    assert.ok(looks < 400, 'the daemon spins');
    await setTimeout(50);
  }
  assert.equal(answered, false);

  setLimit(LIMIT);
  assert.equal((await waiting).status, 200);
});
