// The whole daemon while its allocations fail, each once for each stack that leads to it. This
// reaches what tests/stress/allocation_test.c leaves out: the transport, the disk and boards.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { describeBoard, startBoard } from './support/board.mjs';
import { decode, encode } from './support/client.mjs';
import { BUILD, scratch, startDaemon } from './support/daemon.mjs';
import { LETTERS } from './support/guests.mjs';
import { post, request } from './support/http.mjs';

const program = 'tests/starved-moted';
const options = { skip: !existsSync(join(BUILD, program)) && 'this build has no C tests' };

// A daemon that is short of memory may say so or hang up, but must give no other answer.
const SHORTAGE =
  /out of memory|limit 'memory'|could not be woken|response: 50[03]|^closed|hang up|ECONNRESET|EPIPE/;

// Repeats `attempt` until it has passed with no allocation failing.
async function sweep(t, daemon, attempt) {
  const toggle = (answer) => {
    daemon.child.log = daemon.child.log.replace(answer, '');
    daemon.child.stdin.write('\n');
    return daemon.child.printed(answer);
  };
  let total = 0;
  for (let quiet = 0, error = true; error || quiet === 0;) {
    await toggle(/^starving\n/m);
    error = await attempt().catch((failure) => failure);
    const failures = Number((await toggle(/^fed after (\d+) failures\n/m))[1]);
    total += failures;
    quiet = failures === 0 ? quiet + 1 : 0;

    // A failure at the end of one attempt may be felt in the next, but must not last.
    const excused = !(error instanceof assert.AssertionError) && SHORTAGE.test(error?.message);
    if (error && (!excused || quiet > 2)) throw error;
  }
  t.diagnostic(`${total} allocations failed`);
  assert.ok(total > 0);
}

// Lends `use` a connection of its own.
async function connected(daemon, use) {
  const client = await daemon.connect();
  // A message that finds no room is refused without its id.
  client.on('stray', ({ error }) => SHORTAGE.test(error.message) && client.close());
  try {
    await use(client);
  } finally {
    await client.close();
  }
}

function bodyOf({ status, text }, expected = 200) {
  if (status !== expected || /out of memory/.test(text)) throw new Error(`${status}: ${text}`);
  return text;
}

test('pages and POSTs are whole or refused', options, async (t) => {
  const web = scratch();
  const script = 'x'.repeat(100000);
  writeFileSync(join(web, 'index.html'), '<p nonce="{{nonce}}">');
  writeFileSync(join(web, 'main.js'), script);
  const daemon = await startDaemon(t, { program, args: ['--web', web] });
  const ping = { jsonrpc: '2.0', id: script, method: 'server.ping' };

  await sweep(t, daemon, async () => {
    assert.match(bodyOf(await request(daemon, '/')), /^<p nonce="[0-9a-f]{32}">$/);
    assert.equal(bodyOf(await request(daemon, '/main.js')), script);
    assert.equal(bodyOf(await request(daemon, '/healthz')), 'ok\n');
    assert.match(bodyOf(await request(daemon, '/metrics')), /^mote_job_errors_total 0\n$/m);
    assert.equal(bodyOf(await request(daemon, '/none'), 404), 'there is no such page\n');
    assert.equal(JSON.parse(bodyOf(await post(daemon, ping))).id, script);
    const stranger = await post(daemon, ping, { Authorization: 'Bearer wrong' });
    assert.match(bodyOf(stranger, stranger.status === 429 ? 429 : 401), /token/);
  });
});

test("a WebSocket's messages are whole, or it closes", options, async (t) => {
  const daemon = await startDaemon(t, { program });
  const bytes = Buffer.from(Array.from({ length: 60000 }, (_, i) => i % 251));
  await sweep(t, daemon, () =>
    connected(daemon, async (client) => {
      const vm = await client.load('cflea', LETTERS, { transient: true });
      assert.equal((await vm('vm.run', { wait: true })).exit_code, 3);
      await vm('mem.write', { address: 0, data: encode(bytes) });
      assert.deepEqual(decode((await vm('mem.read', { address: 0, length: 60000 })).data), bytes);
    }),
  );
});

test('what is said to be stored is on the disk, and a backup is whole', options, async (t) => {
  const daemon = await startDaemon(t, { program });
  const ask = (file, query) => execFileSync('sqlite3', [file, query], { encoding: 'utf8' }).trim();
  const { data } = await (await (await daemon.connect()).load('cflea', LETTERS))('vm.export');
  const stored = [];
  let count = 0;
  const store = async (client, method, params) => {
    const name = `n${count++}`;
    await client.call(method, { name, ...params });
    stored.push(name);
  };

  await sweep(t, daemon, () =>
    connected(daemon, async (client) => {
      // One statement and several take different ways through the store.
      await store(client, 'snapshot.import', { data });
      await store(client, 'program.save', { isa: 'cflea', files: [LETTERS] });
    }),
  );
  const names = 'SELECT name FROM snapshots UNION SELECT name FROM programs';
  const missing = (file) => {
    const found = ask(file, names).split('\n');
    return stored.filter((name) => !found.includes(name));
  };
  assert.deepEqual(missing(join(daemon.state, 'mote.db')), []);

  await sweep(t, daemon, () =>
    connected(daemon, async (client) => {
      const { path } = await client.call('server.backup');
      assert.deepEqual(missing(path), []);
    }),
  );
  const left = readdirSync(join(daemon.state, 'backups')).filter((name) => !name.endsWith('.db'));
  assert.deepEqual(left, []);
});

test('a VM on the disk wakes as it was, or stays there', options, async (t) => {
  const first = await startDaemon(t);
  const vm = await (await first.connect()).load('cflea', LETTERS);
  const { registers } = await vm('vm.step', { count: 9 });
  await first.stop();

  const daemon = await startDaemon(t, { program, state: first.state });
  await sweep(t, daemon, () =>
    connected(daemon, async (client) => {
      assert.deepEqual((await client.handle(vm.vm)('vm.state')).registers, registers);
    }),
  );
});

test('an emulated board gives right results, and is not left held', options, async (t) => {
  const daemon = await startDaemon(t, { program });
  const { device } = await startBoard(t);
  await sweep(t, daemon, () =>
    connected(daemon, async (client) => {
      if (await describeBoard(client, 'b')) await client.call('board.detach', { name: 'b' });
      await client.call('board.attach', { name: 'b', device });
      const vm = await client.load('cflea', LETTERS, { board: 'b', transient: true });
      await vm('break.set', { symbol: 'show' });
      assert.equal((await vm('vm.run', { wait: true })).steps, 3);
      await vm('break.clear');
      await vm('vm.set_registers', { registers: { acc: 'z'.charCodeAt(0) } });
      assert.equal((await vm('vm.run', { wait: true })).exit_code, 3);
      assert.equal(await vm.output(), 'zbc');
      await vm('vm.destroy');
      assert.equal((await describeBoard(client, 'b')).holder, undefined);
    }),
  );
});
