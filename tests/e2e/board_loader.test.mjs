// The driver for the Cm course's loader, against boards that follow its handout and the transcripts.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';

import { describeBoard } from './support/board.mjs';
import { afterTest } from './support/cleanup.mjs';
import { refusal, source } from './support/client.mjs';
import { RECORDED, startDaemon } from './support/daemon.mjs';
import { serveLine } from './support/wire.mjs';

const [PING, DOWNLOAD, RUN, GET_STATUS, SEND_DATA, RESET] = [0x20, 0x21, 0x22, 0x23, 0x24, 0x25];
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const ACK = hex('cc 00');
const NAK = hex('33 00');
const PRINT_ONE = hex('91 ff 82 ff 87 00');

const exe = (code) => source('program.exe', [code.length >> 8, code.length & 0xff, ...code]);

let daemon;
let client;
before(async () => {
  daemon = await startDaemon();
  client = await daemon.connect();
});
after(() => daemon.stop());

// Attaches a board that gives `answer(packet)` for each packet, and makes a VM on it. `packets` are
// those from then on, apart from pings.
let attached = 0;
async function loaderBoard(t, driver, answer) {
  const packets = [];
  const device = await serveLine(t, (socket) => {
    let waiting = Buffer.alloc(0);
    socket.on('data', (chunk) => {
      waiting = Buffer.concat([waiting, chunk]);
      while (waiting.length > waiting[0]) {
        const packet = waiting.subarray(0, waiting[0] + 1);
        waiting = waiting.subarray(packet.length);
        if (packet[2] !== PING) packets.push(packet);
        socket.write(answer(packet, socket));
      }
    });
  });
  const name = `loader${++attached}`;
  await client.call('board.attach', { name, device, driver });
  afterTest(t, () => client.call('board.detach', { name }));
  const vm = client.handle((await client.call('vm.create', { isa: 'cm', board: name })).vm);
  packets.length = 0;
  return { name, vm, packets };
}

// Pairs of a packet and its answer.
function transcript(name) {
  const text = readFileSync(join(RECORDED, 'cm/loader', name), 'utf8');
  return [...text.matchAll(/^> (.*)\n< (.*)/gm)].map(([, sent, got]) => [hex(sent), hex(got)]);
}

// As the handout has it, with idle zeros before each answer.
function documented(packet, status = 0x40) {
  const answers = { [GET_STATUS]: [0xcc, 3, status, status, 0], [RUN]: hex('cc 00 31 0a cc 00') };
  return Buffer.from([0, 0, ...(answers[packet[2]] ?? ACK)]);
}

async function assertRuns(vm, code, output) {
  await vm('vm.load', { files: [exe(code)] });
  assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
  assert.equal(await vm.output(), output);
}

test("the documented profile sends the handout's own packets", async (t) => {
  const { vm, packets } = await loaderBoard(t, 'cm-loader', (packet) => documented(packet));
  await assertRuns(vm, PRINT_ONE, '1\n');
  const expected = [
    '03 25 25 00',
    '0b 27 21 00 00 00 00 00 00 00 06 00',
    '03 23 23 00',
    '09 bc 24 91 ff 82 ff 87 00 00',
    '03 23 23 00',
    '07 22 22 00 00 00 00 00',
  ];
  assert.deepEqual(packets, expected.map(hex));

  await vm('vm.reset');
  await vm('vm.run', { wait: true });
  assert.equal(await vm.output(), '1\n');
  await refusal(vm('vm.step'), 'unsupported');
  await refusal(vm('mem.read', { address: 0, length: 1 }), 'unsupported');
});

test("the course's profile sends the program in one packet", async (t) => {
  const { vm, packets } = await loaderBoard(t, 'cm-loader-course', (packet) => documented(packet));
  await assertRuns(vm, PRINT_ONE, '1\n');
  assert.deepEqual(packets, ['09 bc 24 91 ff 82 ff 87 00 00', '03 22 22 00'].map(hex));
});

test("the padda profile repeats the transcript of T10's run", async (t) => {
  const pairs = transcript('padda_T10.txt');
  let woken = false;
  const { vm, packets } = await loaderBoard(t, 'cm-loader-padda', (packet) => {
    woken ||= packet[2] === DOWNLOAD;
    return woken ? (pairs.find(([sent]) => sent.equals(packet))?.[1] ?? ACK) : NAK;
  });
  const sent = pairs.map(([packet]) => packet);
  const code = Buffer.concat(sent.filter((p) => p[2] === SEND_DATA).map((p) => p.subarray(3, -1)));
  await assertRuns(vm, code, 'Test 10: while Statement - countdown\n9876543210\n9876543210\n');
  assert.deepEqual(packets, sent);
});

test('the pabui profile needs only packets that its transcript answers', async (t) => {
  const pairs = transcript('pabui_commands.txt');
  const answer = (packet) => pairs.find(([sent]) => sent.equals(packet))?.[1] ?? NAK;
  const { vm } = await loaderBoard(t, 'cm-loader-pabui', answer);
  await assertRuns(vm, PRINT_ONE, '1\n');
  const tooLong = vm('vm.load', { files: [exe(Buffer.alloc(37))] });
  await refusal(tooLong, 'board', /37 bytes, and this loader takes 36/);
  await refusal(vm('vm.run'), 'board', /no program on the board/);
  await assertRuns(vm, PRINT_ONE, '1\n');
});

test('a refused packet is sent again, and a bad status is put into words', async (t) => {
  let naks = 2;
  let status = 0x40;
  const { name, vm } = await loaderBoard(t, 'cm-loader', (packet) =>
    packet[2] === RESET && naks-- > 0 ? NAK : documented(packet, status),
  );
  await assertRuns(vm, PRINT_ONE, '1\n');
  assert.equal((await describeBoard(client, name)).statistics.retries, 2);
  status = 0x43;
  await refusal(vm('vm.reset'), 'board', /invalid address/);
});

test('output that comes while the VM is paused is kept for it', async (t) => {
  let line;
  const { vm } = await loaderBoard(t, 'cm-loader', (packet, socket) => {
    line = socket;
    return packet[2] === RUN ? hex('cc 00 61') : documented(packet);
  });
  await vm('vm.load', { files: [exe(PRINT_ONE)] });
  await vm('vm.run');
  await client.notified('console.output', (output) => output.vm === vm.vm);
  await vm('vm.pause');
  line.write(hex('cc 62 cc cc 00'));
  assert.equal((await vm('vm.run', { wait: true })).status, 'halted');
  assert.equal(await vm.output(), 'a\xccb\xcc');
});
