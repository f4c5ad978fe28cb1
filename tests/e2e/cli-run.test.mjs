// mote run: output, input, exit statuses, limits and reports.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';

import { attachBoard, startBoard } from './support/board.mjs';
import { afterTest } from './support/cleanup.mjs';
import { PUBLIC, RECORDED, ROOT, needsPublic, startDaemon } from './support/daemon.mjs';
import {
  PROGRAMS,
  assembly,
  folderWith,
  inTerminal,
  mote,
  on,
  output,
  refused,
  startMote,
} from './support/mote.mjs';
import { serveLine } from './support/wire.mjs';

const daemon = await startDaemon();
after(() => daemon.stop());
const cwd = folderWith(PROGRAMS);
const here = { cwd, env: on(daemon) };
const run = (args, options) => mote(['run', '--isa', 'cflea', ...args], { ...here, ...options });
const start = (args, options) =>
  startMote(['run', '--isa=cflea', ...args], { ...here, ...options });
const recorded = (name) => join(RECORDED, 'cflea/programs', name);

test('an image runs with no flags and no daemon', async () => {
  const { stdout, stderr } = await mote(['run', recorded('sieve.hex')]);
  assert.deepEqual([stdout, stderr], [readFileSync(recorded('sieve.out'), 'utf8'), '']);
});

test("the course's T10.exe runs", needsPublic, async () => {
  const expected = readFileSync(join(PUBLIC, 'cm/programs/T10.out'), 'utf8');
  assert.equal(await output(['run', join(PUBLIC, 'cm/programs/T10.exe')]), expected);
});

test('the machine is told from the source, or the choices are named', async () => {
  for (const example of ['cflea/hello.asm', 'cm/hello.asm', 'nibble/hello.nib']) {
    const path = join(ROOT, 'examples', example);
    const expected = readFileSync(path.replace(/\.\w+$/, '.out'), 'utf8');
    assert.equal(await output(['run', path], here), expected);
  }
  writeFileSync(join(cwd, 'raw.bin'), Buffer.alloc(2));
  await refused(['run', 'raw.bin'], /--isa: .*cflea.*uvm/, here);
  writeFileSync(join(cwd, 'binary.asm'), ' RET\n\0 RET\n');
  await refused(['run', 'binary.asm'], /^binary\.asm:2:1: error: /, here);
  await refused(['run', 'absent.c'], /cannot read absent\.c: No such file/, here);
});

test('the exit status tells a code, a limit and a fault apart', async () => {
  assert.equal((await run(['exit.asm'])).status, 300 % 256);

  const steps = await run(['spin.asm', '--max-steps', '1000']);
  assert.deepEqual([steps.status, steps.stdout], [124, '>']);
  assert.match(steps.stderr, /--max-steps .*spin\.asm:\d+, after 1000 steps/);

  const time = await run(['spin.asm', '--timeout', '100ms']);
  assert.deepEqual([time.status, time.stdout], [124, '>']);

  const fault = await run(['fault.asm', '--trace', '2']);
  assert.deepEqual([fault.status, fault.stdout], [126, 'a']);
  assert.match(fault.stderr, /CALL.*\nmote: fault: .*zero.*fault\.asm:5.*\n +called from .*:3\n/);
});

test('--json gives one object, also for a failure', async () => {
  const result = JSON.parse((await run(['sum.c', '--json', '-p', 'total * 2'])).stdout);
  assert.equal(result.status, 'halted');
  assert.deepEqual([result.exit_code, result.output], [10, 'total 10\n']);
  assert.deepEqual(result.values, { 'total * 2': 20 });

  writeFileSync(join(cwd, 'bad.asm'), ' LD nowhere\n');
  const { status, stdout } = await run(['bad.asm', '--json']);
  assert.deepEqual([status, JSON.parse(stdout).error.data.diagnostics[0].line], [125, 1]);
});

test('input larger than the queue comes back byte for byte', async () => {
  const input = Buffer.alloc(3 << 19, Buffer.from(Array.from({ length: 251 }, (_, i) => i + 5)));
  input.set([0, 4, 3, 13, 10, 26]);
  const { status, bytes } = await run(['copy.asm'], { input });
  assert.equal(status, 0);
  assert.ok(bytes.equals(input));
});

test('a guest that is no longer patient is fed with flow control', async () => {
  const count = assembly(
    ...[" LDB #'?'", ' OUT 0', ' IN 0', ' OUT 0', 'poll IN 0', " CMPB #'x'", ' SJZ poll'],
    ...[' OUT 0', 'stop SJMP stop'],
  );
  writeFileSync(join(cwd, 'skip.asm'), count);
  const child = start(['skip.asm', '--patience', '0']);
  await child.printed(/\?./);
  child.stdin.end(`${'.'.repeat(3 << 20)}x`);
  assert.equal((await child.finished).status, 1);
});

test('a poll in passing gets past a pipe that stays open and silent', async () => {
  const child = start(['copy.asm']);
  child.stdin.write('some');
  const { status, stdout } = await child.finished;
  assert.deepEqual([status, stdout], [0, 'some']);
});

test('a guest that reads nothing leaves standard input unread', async () => {
  writeFileSync(join(cwd, 'list.txt'), 'next\n');
  const list = openSync(join(cwd, 'list.txt'));
  await run(['exit.asm'], { stdio: [list, 'pipe', 'pipe'] });
  assert.equal(readFileSync(list, 'utf8'), 'next\n');
  closeSync(list);
});

test('a slow reader loses nothing', async () => {
  const child = start(['flood.asm', '--max-steps', '6000001']);
  child.stdout.on('data', () => {
    child.stdout.pause();
    setImmediate(() => child.stdout.resume());
  });
  assert.equal((await child.finished).bytes.length, 3000000);
});

test('a reader that goes, sticks or is full ends the run', async () => {
  const gone = start(['flood.asm']);
  await gone.printed(/y/);
  gone.stdout.destroy();
  const { status, stderr } = await gone.finished;
  assert.deepEqual([status, stderr], [141, '']);

  const stuck = start(['flood.asm', '--timeout', '0.2']);
  stuck.stdout.pause();
  assert.equal((await once(stuck, 'exit'))[0], 124);
  stuck.stdout.destroy();

  const full = openSync('/dev/full', 'w');
  const result = await run(['flood.asm'], { stdio: ['pipe', full, 'pipe'] });
  closeSync(full);
  assert.match(`${result.status} ${result.stderr}`, /^125 .*No space left/);
});

test('a lost daemon is a failure', async (t) => {
  const doomed = await startDaemon(t);
  const child = start(['spin.asm'], { env: on(doomed) });
  await child.printed(/>/);
  await doomed.kill();
  const { status, stderr } = await child.finished;
  assert.match(`${status} ${stderr}`, /^125 mote: lost http/);
});

test('no VM is left behind, even by a command that is killed', async () => {
  const child = start(['spin.asm']);
  await child.printed(/>/);
  child.kill('SIGKILL');
  const admin = await daemon.connect();
  await admin.until('vms', async () => (await admin.call('vm.list')).vms.length === 0);
  await admin.close();
});

const SAME_MODE = 'test "$(stty -g)" = "$mode" && echo restored';

test('a terminal gives single keys, and is restored after Ctrl-C and after a kill', async () => {
  const script = `trap : INT; mode=$(stty -g); $MOTE run --isa cflea key.asm; echo "=$?"; ${SAME_MODE}`;
  const keyed = inTerminal(script, { cwd });
  await keyed.printed(/\?/);
  await keyed.type('A', /=65\s+restored/);

  // The private daemon must outlive the Ctrl-C, or the place could not be told.
  const interrupted = inTerminal(script, { cwd });
  await interrupted.printed(/\?/);
  await interrupted.type('\x03', /interrupted \(pc .*key\.asm.*\s+=130\s+restored/);

  const killed = inTerminal(
    `mode=$(stty -g); $MOTE run --isa cflea key.asm </dev/tty &
     while test "$(stty -g)" = "$mode"; do sleep 0.02; done; kill $!; wait; ${SAME_MODE}`,
    here,
  );
  await killed.printed(/restored/);
  await Promise.all([keyed.ended, interrupted.ended, killed.ended]);
});

test('coverage, a profile and a snapshot are written, and the snapshot runs on', async () => {
  await run(['sum.c', '--coverage', 'sum.info', '--profile', 'sum.out']);
  assert.match(readFileSync(join(cwd, 'sum.info'), 'utf8'), /SF:sum\.c\n[^]*DA:9,4\n/);
  assert.match(readFileSync(join(cwd, 'sum.out'), 'utf8'), /^fn=.*add$/m);

  assert.equal((await run(['sum.c', '--max-steps', '40', '--snapshot', 'part'])).status, 124);
  const { status, stdout } = await run(['--restore', 'part']);
  assert.deepEqual([status, stdout], [10, 'total 10\n']);
});

test('a ladder program runs for some scans with its inputs set', async () => {
  const motor = [
    'run',
    join(ROOT, 'examples/ladder/motor.ld'),
    '--scans=3',
    '-p',
    'Ymotor',
    '--json',
  ];
  assert.deepEqual(JSON.parse(await output(motor, here)).values, { Ymotor: 0 });
  const started = JSON.parse(await output([...motor, '--set', 'Xstart=1'], here));
  assert.deepEqual([started.scans, started.values], [3, { Ymotor: 1 }]);
});

test('a board runs the same program, is listed, and may be lost', async (t) => {
  const admin = await daemon.connect();
  afterTest(t, () => admin.close());
  const board = await attachBoard(t, admin, 'bench', 'host', '', { tags: ['small'] });
  const echoed = await run([recorded('echo.hex'), '--tag', 'small'], { input: 'flea 123\n' });
  assert.equal(echoed.stdout, readFileSync(recorded('echo.out'), 'utf8'));
  assert.match(await output(['boards'], here), /^NAME .*RETRIES.*\nbench +ready .* small /);

  const child = start(['spin.asm', '--board', 'bench', '--wait', '30']);
  await child.printed(/>/);
  await board.stop();
  const { status, stderr } = await child.finished;
  assert.match(`${status} ${stderr}`, /^125 mote: lost the board/);
  await output(['boards', 'detach', 'bench'], here);
});

test('--device needs no server', async (t) => {
  const { device } = await startBoard(t);
  const { status, stdout, stderr } = await mote(['run', '--device', device, 'sum.c'], { cwd });
  assert.deepEqual([status, stdout, stderr], [10, 'total 10\n', '']);
});

test("a board with the Cm course's loader runs a program, though it takes no input", async (t) => {
  const [RUN, GET_STATUS] = [0x22, 0x23];
  const answers = { [GET_STATUS]: [0xcc, 3, 0x40, 0x40, 0], [RUN]: [0xcc, 0, 0x31, 0x0a] };
  const device = await serveLine(t, (socket) =>
    socket.on('data', (packet) => {
      socket.write(Buffer.from(answers[packet[2]] ?? [0xcc, 0]));
      // It ends late, so that there is time to offer it input.
      if (packet[2] === RUN) setTimeout(() => socket.write(Buffer.from([0xcc, 0])), 100);
    }),
  );
  await output(['boards', 'attach', 'course', device, '--driver', 'cm-loader'], here);
  writeFileSync(join(cwd, 'one.exe'), Buffer.from('000691ff82ff8700', 'hex'));
  assert.equal(await output(['run', 'one.exe', '--board', 'course'], here), '1\n');
  await output(['boards', 'detach', 'course'], here);
});
