// The line to a board: noise, loss, a board that lies, and serial servers.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { chmodSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { after, before, describe, test } from 'node:test';

import { boardBecomes, describeBoard, needsFirmware, startBoard } from './support/board.mjs';
import { addUser } from './support/classroom.mjs';
import { afterTest } from './support/cleanup.mjs';
import { encode, file, refusal, source } from './support/client.mjs';
import { RECORDED, launch, scratch, startDaemon } from './support/daemon.mjs';
import { createTwins } from './support/twins.mjs';
import { KIND, TAG, Wire, changing, seeded, serveLine } from './support/wire.mjs';

const recorded = (name) => join(RECORDED, 'cflea/programs', name);
const HELLO = file(recorded('hello.hex'));
const GREETING = readFileSync(recorded('hello.out'), 'latin1');
const ENDLESS = source('endless.asm', ' ORG $1000\nloop INC\n SJMP loop\n');
const LONG = source('long.bin', Buffer.alloc(8000, 0xe4));

// Copies its input through pages all over memory to its output.
const SCATTER = `#include <stdio.h>
char far[48000];
int main(void) {
    unsigned n = 0, i;
    int c;
    while ((c = getchar()) != EOF) far[n++ * 150] = c;
    for (i = 0; i < n; i++) putchar(far[i * 150]);
    return n;
}`;

let daemon;
let client;
before(async () => {
  daemon = await startDaemon();
  client = await daemon.connect();
});
after(() => daemon.stop());

let attached = 0;
async function attach(t, device) {
  const name = `board${++attached}`;
  await client.call('board.attach', { name, device });
  afterTest(t, () => client.call('board.detach', { name }));
  return name;
}

async function wiredBoard(t, kind = 'host') {
  const board = await startBoard(t, kind, 'cflea');
  const wire = await Wire.open(t, board);
  return { board, wire, name: await attach(t, wire.device) };
}

// Tests run side by side, and on one connection they would take each other's notifications.
async function becomes(name, status) {
  const watcher = await daemon.connect();
  return boardBecomes(watcher, name, status).finally(() => watcher.close());
}

async function assertWorks(name) {
  await becomes(name, 'ready');
  const vm = await client.load('cflea', HELLO, { board: name });
  assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
  assert.equal(await vm.output(), GREETING);
  await vm('vm.destroy');
}

// The call must end with the VM lost, for the reason given, and subscribers must hear of it.
async function assertLost(vm, call, reason) {
  await refusal(call, 'board', reason);
  const state = await client.notified('vm.stopped', (s) => s.vm === vm.vm && s.status === 'lost');
  assert.match(state.message, reason);
  assert.equal((await vm('vm.state')).status, 'lost');
  await vm('vm.destroy');
}

// Much of the time here is spent in waiting for time-outs.
describe('the line to a board', { concurrency: 4 }, () => {
  test('a board that hangs is given up, and comes back', async (t) => {
    const { wire, name } = await wiredBoard(t);
    const vm = await client.load('cflea', HELLO, { board: name });
    wire.silent = true;
    await assertLost(vm, vm('vm.step'), /has not answered/);
    wire.silent = false;
    await assertWorks(name);
  });

  test('a board that will not pause is given up', async (t) => {
    const { wire, name } = await wiredBoard(t);
    const vm = await client.load('cflea', ENDLESS, { board: name });
    await vm('vm.run');
    wire.rewrite = ({ kind, sequence, items }) =>
      items.length > 0 ? [{ kind: KIND.busy, sequence }] : [{ kind, sequence }];
    await assertLost(vm, vm('vm.pause'), /has not answered/);
  });

  test('a device that is no monitor is named, with what it said', async (t) => {
    const device = await serveLine(t, (socket) => socket.write('Hello from Blink\r\n'));
    const attaching = client.call('board.attach', { name: 'sketch', device });
    await refusal(attaching, 'board', /no monitor answers.*"Hello from Blink"/);
  });

  test('only administrators are shown what a device said', async (t) => {
    const device = await serveLine(t, (socket) => socket.end('port 3001 device /dev/ttyUSB7\r\n'));
    const own = await startDaemon(t, { config: { boards: [{ name: 'rack', device }] } });
    const admin = await own.connect();
    const ann = await addUser(own, admin, 'ann');

    while (!/ttyUSB7/.test((await describeBoard(admin, 'rack')).message));
    const seen = await describeBoard(ann, 'rack');
    assert.deepEqual(
      [seen.message, seen.device],
      ['the serial server closed the connection', undefined],
    );
    await refusal(ann.call('vm.create', { isa: 'cflea', board: 'rack' }), 'board', /connection$/);
  });

  for (const [kind, size, options] of [
    ['host', 300, {}],
    ['nano', 60, needsFirmware],
  ]) {
    test(`a fault in every 200 bytes changes no result on the ${kind}`, options, async (t) => {
      const { wire, name } = await wiredBoard(t, kind);
      wire.faultOneIn = 200;
      const twins = await createTwins(null, client, 'cflea', name);
      const random = seeded(7);
      const input = Buffer.from(Array.from({ length: size }, () => random(256)));
      await twins('vm.load', { files: [source('scatter.c', SCATTER)] });
      await twins('console.write', { data: encode(input), eof: true });
      for (let i = 0; i < 30; i++) await twins('vm.step', { count: 1 + random(40) });
      assert.equal((await twins('vm.run', { wait: true })).exit_code, size);
      assert.equal(await twins.real.output(), input.toString('latin1'));
      await twins.agree();
      const { retries, bad_frames: damaged } = (await describeBoard(client, name)).statistics;
      assert.ok(wire.faults > 30 && retries > 0 && damaged > 0, `${wire.faults} faults`);
    });
  }

  const MISHAPS = {
    unplug: [(wire) => wire.unplug(), /closed the connection/],
    reboot: [(wire, spare) => wire.plugInto(spare), /restarted/],
  };
  const CALLS = {
    load: [(vm) => vm('vm.load', { files: [LONG] }), (frame) => frame.items.length === 1],
    step: [(vm) => vm('vm.step'), (frame) => frame.kind === KIND.run],
    run: [(vm) => vm('vm.run', { wait: true }), (frame) => frame.kind > KIND.resume],
  };
  for (const [mishap, [befall, reason]] of Object.entries(MISHAPS)) {
    for (const [during, [call, isMoment]] of Object.entries(CALLS)) {
      test(`${mishap} during a ${during}: a clear error, then the board is back`, async (t) => {
        const { wire, name } = await wiredBoard(t);
        const spare = await startBoard(t);
        const vm = await client.load('cflea', ENDLESS, { board: name });
        wire.on('request', function strike(frame) {
          if (!isMoment(frame)) return;
          wire.off('request', strike);
          befall(wire, spare);
        });
        await assertLost(vm, call(vm), reason);
        await assertWorks(name);
        assert.equal((await describeBoard(client, name)).statistics.reconnects, 1);
      });
    }
  }

  test('a Nano that is reset in a run is lost, and comes back', needsFirmware, async (t) => {
    const board = await startBoard(t, 'nano', 'cflea');
    const name = await attach(t, board.device);
    const vm = await client.load('cflea', ENDLESS, { board: name });
    await Promise.all([
      assertLost(vm, vm('vm.run', { wait: true }), /restarted/),
      board.command('reset'),
    ]);
    await assertWorks(name);
  });

  test('a link to a tty is followed anew when the board is plugged in again', async (t) => {
    const byId = join(scratch(), 'by-id');
    const [first, second] = [await startBoard(t), await startBoard(t)];
    symlinkSync(first.device, byId);
    const name = await attach(t, byId);
    const again = client.call('board.attach', { name: 'twice', device: first.device });
    await refusal(again, 'board', /in use/);

    await first.stop();
    assert.match((await becomes(name, 'offline')).message, /gone|no such device/);
    rmSync(byId);
    symlinkSync(second.device, byId);
    await assertWorks(name);
  });

  test('a /dev/pts name is opened again only while it is the same terminal', async (t) => {
    const boards = [];
    for (const name of ['same', 'replaced']) {
      const { device } = await startBoard(t);
      await client.call('board.attach', { name, device });
      boards.push({ name, device: realpathSync(device) });
    }

    // This daemon keeps trying both, as the first has them locked.
    const second = await startDaemon(null, { config: { boards } });
    const admin = await second.connect();
    assert.match((await boardBecomes(admin, 'replaced', 'offline')).message, /in use/);

    // A new terminal has a new change time. To let the number go would give it to any other test.
    chmodSync(boards[1].device, 0o600);
    while (!/another has the name/.test((await describeBoard(admin, 'replaced')).message));
    for (const { name } of boards) await client.call('board.detach', { name });
    await boardBecomes(admin, 'same', 'ready');
    assert.equal((await describeBoard(admin, 'replaced')).status, 'offline');
    await second.stop();
  });

  test('what is no serial port is refused', async () => {
    const plain = join(scratch(), 'plain');
    writeFileSync(plain, 'kept');
    const cases = [
      [{ device: plain }, 'board', /not a serial port/],
      [{ device: `${plain}-missing` }, 'board', /no such device/],
      [{ device: 'ttyUSB0' }, 'invalid_params', /full path/],
      [{ device: 'tcp://127.0.0.1' }, 'invalid_params', /HOST:PORT/],
      [{ device: plain, baud: 12345 }, 'invalid_params', /baud/],
      [{ device: plain, driver: 'other' }, 'invalid_params', /cm-loader/],
    ];
    for (const [settings, kind, message] of cases)
      await refusal(client.call('board.attach', { name: 'bad', ...settings }), kind, message);
    assert.equal(readFileSync(plain, 'utf8'), 'kept');
  });

  const LIES = [
    [/impossible CPU state/, changing(TAG.cpu, 8, () => 9)],
    [/impossible end of a run/, changing(TAG.end, 4, () => 0x7f)],
    [/impossible change to memory/, changing(TAG.changed, 1, () => 64)],
    [/impossible request for a page/, changing(TAG.miss, 1, () => 7)],
  ];
  for (const [reason, rewrite] of LIES) {
    test(`a board that sends an ${reason.source} is dropped`, async (t) => {
      const { wire, name } = await wiredBoard(t);
      const vm = await client.load('cflea', HELLO, { board: name });
      wire.rewrite = rewrite;
      await assertLost(vm, vm('vm.step', { count: 10 }), reason);
    });
  }

  test('a load that does not verify fails, as does the health check', async (t) => {
    const { wire, name } = await wiredBoard(t);
    const vm = await client.load('cflea', HELLO, { board: name });
    wire.rewrite = changing(TAG.checked, 0, (byte) => byte ^ 1);
    await assertLost(vm, vm('vm.reset'), /memory does not hold/);
    await becomes(name, 'ready');
    const checked = await client.call('board.check', { name }).catch((error) => error);
    assert.match(checked.message, /memory does not hold/);
  });

  test('a monitor of another version is told to be flashed again', async (t) => {
    const wire = await Wire.open(t, await startBoard(t));
    for (const [message, rewrite] of [
      [/version 2 of the link/, changing(TAG.identity, 0, () => 2)],
      [/impossible sizes/, changing(TAG.identity, 11, () => 0)],
      [/no machine/, changing(TAG.core, 0, () => 1)],
    ]) {
      wire.rewrite = rewrite;
      const attaching = client.call('board.attach', { name: 'other', device: wire.device });
      await refusal(attaching, 'board', message);
    }
  });

  test('a flood ends the connection', async (t) => {
    const { wire, name } = await wiredBoard(t);
    const vm = await client.load('cflea', ENDLESS, { board: name });
    const running = vm('vm.run', { wait: true });
    wire.inject(Buffer.alloc(8 << 20, 'x'));
    await assertLost(vm, running, /floods/);
  });

  test('replies with random contents and good checksums never harm the daemon', async (t) => {
    const random = seeded(3);
    const scramble = ([tag, bytes]) => [
      random(20) === 0 ? 0x20 + random(12) : tag,
      [...bytes].map((byte) => (random(30) === 0 ? random(256) : byte)).slice(random(40) === 0),
    ];
    const board = await startBoard(t);
    const wire = await Wire.open(t, board);
    let lost = 0;
    for (let round = 0; round < 40; round++) {
      wire.rewrite = undefined;
      await client.call('board.attach', { name: 'hostile', device: wire.device });
      const vm = await client.load('cflea', HELLO, { board: 'hostile' });
      wire.rewrite = (frame) => [{ ...frame, items: frame.items.map(scramble) }];
      try {
        for (let i = 0; i < 5; i++) await vm('vm.step', { count: 20 });
        await vm('vm.stack');
      } catch (error) {
        assert.equal(error.data.kind, 'board', error.message);
        lost++;
      }
      await vm('vm.destroy');
      await client.call('board.detach', { name: 'hostile' });
    }
    assert.ok(lost > 10, `only ${lost} were dropped`);
  });

  for (const [scheme, accepter] of [
    ['tcp', 'tcp(nodelay)'],
    ['rfc2217', 'telnet(rfc2217),tcp(nodelay)'],
  ]) {
    test(`a board behind ser2net, by ${scheme}, gets all 256 byte values`, async (t) => {
      const board = await startBoard(t);
      const port = await startSer2net(t, accepter, board.device);
      const device = `${scheme}://127.0.0.1:${port}`;
      await client.call('board.attach', { name: scheme, device, dtr: 'reset' });
      const twins = await createTwins(null, client, 'cflea', scheme);
      const input = Buffer.from(Array.from({ length: 256 }, (_, i) => i));
      await twins('vm.load', { files: [source('scatter.c', SCATTER)] });
      await twins('console.write', { data: encode(input), eof: true });
      await twins('vm.run', { wait: true });
      assert.equal(await twins.real.output(), input.toString('latin1'));
      await client.call('board.detach', { name: scheme });
    });
  }

  test("a serial server's complaint is passed on", async (t) => {
    const port = await startSer2net(t, 'tcp', join(scratch(), 'missing'));
    const device = `tcp://127.0.0.1:${port}`;
    const attaching = client.call('board.attach', { name: 'absent', device });
    await refusal(attaching, 'board', /Device open failure/);
  });
});

// Gives the port, once ser2net listens on it.
async function startSer2net(t, accepter, tty) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  const config = join(scratch(), 'ser2net.yaml');
  const lines = [
    'connection: &board',
    `  accepter: ${accepter},127.0.0.1,${port}`,
    `  connector: serialdev,${tty},115200n81,local`,
    '  options:',
    '    chardelay: false',
  ];
  writeFileSync(config, `${lines.join('\n')}\n`);
  const ser2net = launch('/usr/sbin/ser2net', ['-n', '-d', '-u', '-c', config]);
  afterTest(t, () => ser2net.kill() && ser2net.ended);

  // It says nothing when it is ready, and a trial connection would occupy the port.
  const listening = `:${port.toString(16).toUpperCase().padStart(4, '0')} 00000000:0000 0A`;
  while (!readFileSync('/proc/net/tcp', 'utf8').includes(listening)) {
    assert.equal(ser2net.exitCode, null, ser2net.log);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
  return port;
}
