// mote test and mote jobs, on the simulator.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { joinRoom, openClassroom } from './support/classroom.mjs';
import { Client, decode, source } from './support/client.mjs';
import { PUBLIC, ROOT, needsPublic, startDaemon } from './support/daemon.mjs';
import { ECHO, FAULT, LETTERS, SPIN } from './support/guests.mjs';
import { gated, openGate } from './support/jobs.mjs';
import { PROGRAMS, folderWith, mote, on, output, refused, startMote } from './support/mote.mjs';

const [echo, fault, letters, spin] = [ECHO, FAULT, LETTERS, SPIN].map(({ data }) => decode(data));
const ISA = ['--isa', 'cflea'];
const WRONG = { 'good.asm': letters, 'good.out': 'abc', 'bad.asm': letters, 'bad.out': 'abd\n' };

// The status of each case, by name.
async function statuses(args, options) {
  const { stdout, status, stderr } = await mote(['test', '--json', ...args], options);
  const { cases } = JSON.parse(stdout);
  assert.ok(cases, stderr);
  return { status, ...Object.fromEntries(cases.map((each) => [each.name, each.status])) };
}

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test('the examples pass', async () => {
  const shown = await output(['test', 'examples'], { cwd: ROOT });
  assert.match(shown, /^ok +examples\/ladder\/suite.yaml: the motor seals itself in /m);
  assert.match(shown, /^ok +examples\/c\/guess.c /m);
  assert.match(shown, /^\d\d passed in /m);
});

test('the public Cm programs pass as they stand', needsPublic, async () => {
  const { status, stdout, stderr } = await mote(['test', '-q', join(PUBLIC, 'cm/programs')]);
  assert.deepEqual([status, stderr], [0, '']);
  assert.match(stdout, /^32 passed in [\d.]+ s\n$/);
});

test('files as people save them give the same verdict, unless that is to be exact', async () => {
  const pairs = {
    crlf: ['é\r\ntwo\r\n', 'é\ntwo\n'],
    cr: ['é\ntwo\n', 'é\rtwo\r'],
    bom: ['\ufeffé\n', 'é\n'],
    wide: [utf16('é\n'), utf16('é\r\n')],
    legacy: ['é\n', Buffer.from('é\r\n', 'latin1')],
    unended: ['two\n', 'two'],
    dos: ['two\n', 'two\r\n\x1a'],
  };
  const files = { 'sub/RAW.ASM': echo, 'sub/RAW.IN': '\x01\r\0', 'sub/RAW.OUT': '\x01\r\0' };
  for (const [name, [input, expected]] of Object.entries(pairs)) {
    Object.assign(files, {
      [`${name}.asm`]: echo,
      [`${name}.in`]: input,
      [`${name}.out`]: expected,
    });
  }
  const cwd = folderWith(files);
  const all = (status) => Object.fromEntries(Object.keys(pairs).map((n) => [`${n}.asm`, status]));
  const raw = { 'sub/RAW.ASM': 'passed' };
  assert.deepEqual(await statuses(['.', ...ISA], { cwd }), { status: 0, ...all('passed'), ...raw });
  assert.deepEqual(await statuses(['.', ...ISA, '--exact'], { cwd }), {
    status: 1,
    ...all('failed'),
    ...raw,
  });
});

test('an image is a case under each of its extensions', async () => {
  const cwd = folderWith({ 'source/a.asm': letters, 'a.out': 'abc' });
  await output(['build', ...ISA, 'source/a.asm', '-g', '-o', 'a.mot'], { cwd });
  assert.deepEqual(await statuses(['.'], { cwd }), { status: 0, 'a.mot': 'passed' });
});

test('a long name keeps its end, in whole characters', async () => {
  const cwd = folderWith({
    [`${'é'.repeat(90)}x.asm`]: letters,
    [`${'é'.repeat(90)}x.out`]: 'abc',
  });
  assert.deepEqual(await statuses(['.', ...ISA], { cwd }), {
    status: 0,
    [`${'é'.repeat(72)}x.asm`]: 'passed',
  });
});

test('a suite has settings for all, and every kind of expectation', async () => {
  const suite = `
version: 1
machine: cflea
program: letters.asm
max_steps: 100_000
cases:
  - name: everything
    expect:
      output: abc
      exit_code: 3
      registers: { acc: 0x3 }
      variables: { total: 3 }
      memory: [{ address: 0x3000, bytes: [0, 0] }]
  - { name: wrong byte, expect: { memory: [{ address: 0x3000, bytes: [0, 1] }] } }
  - { name: head start, set: { total: 2 }, expect: { output_file: data/c.txt } }
  - { name: pattern, program: echo.asm, input: "1\\n2\\ntotal 7\\n", expect: { pattern: "...\\ntotal [0-9]" } }
  - { name: no match, program: echo.asm, input_file: data/c.txt, expect: { pattern: "d*" } }
  - { name: fault, program: fault.asm, expect: { fault: division_by_zero } }
  - { program: spin.asm }
  - { name: beside }
`;
  const cwd = folderWith({
    ...{ 'letters.asm': letters, 'letters.out': 'abc', 'echo.asm': echo, 'data/c.txt': 'c' },
    ...{ 'fault.asm': fault, 'spin.asm': spin, 's.yml': utf16(suite.replaceAll('\n', '\r\n')) },
  });
  assert.deepEqual(await statuses(['s.yml'], { cwd }), {
    status: 1,
    's.yml: everything': 'passed',
    's.yml: wrong byte': 'failed',
    's.yml: head start': 'passed',
    's.yml: pattern': 'passed',
    's.yml: no match': 'failed',
    's.yml: fault': 'passed',
    's.yml: spin.asm': 'failed',
    's.yml: beside': 'passed',
  });
  const limited = folderWith({ ...WRONG, 'suite.yaml': 'machine: cflea\nmax_steps: 3\n' });
  assert.deepEqual(await statuses(['.', '--only', 'good'], { cwd: limited }), {
    status: 1,
    'good.asm': 'failed',
  });
});

test('a wrong suite is refused with its line, before anything runs', async (t) => {
  const daemon = await startDaemon(t);
  const start = 'machine: cflea\ncases:\n  - program: a.asm\n  - name: second\n';
  for (const [rest, message] of [
    ['    progam: a.asm\n', /suite.yaml:5: .*progam' is unknown/],
    ['\tprogram: a.asm\n', /suite.yaml:5: .*tab/],
    ['    program: b.asm\n', /suite.yaml:5: .*b\.asm/],
    ['', /suite.yaml:4: the case has no 'program'/],
    ['    program: a.asm\n  - name: second\n', /suite.yaml:6: .*no other has/],
    ['    program: a.asm\n    max_steps: many\n', /suite.yaml:6: .*must be an integer/],
    ['    program: a.asm\n    machine: z80\n', /suite.yaml:6: there is no machine 'z80'/],
    ['    program: a.asm\n    tags: [moon]\n', /suite.yaml:6: .*no board with the tag 'moon'/],
    ['    program: a.asm\n    expect:\n      registers: { r9: 1 }\n', /suite.yaml:7: .*'r9'/],
    ['    program: a.asm\nversion: 2\n', /suite.yaml:6: 'version'/],
  ]) {
    const cwd = folderWith({ 'a.asm': letters, 'suite.yaml': start + rest });
    await refused(['test', '.'], message, { cwd, env: on(daemon) });
  }
  assert.deepEqual((await (await daemon.connect()).call('job.list')).jobs, []);
});

test('finding no tests is an error, and so is a run that cannot be made', async () => {
  const cwd = folderWith({ ...WRONG, 'none/a.asm': letters, 'none/b.out': '' });
  await refused(['test', 'none'], /b.out has no program[^]*no tests were found in none/, { cwd });
  await refused(['test', '.', '--only', 'zebra'], /no tests were found/, { cwd });
  await refused(['test', 'absent'], /cannot read absent/, { cwd });
  await refused(['test', '.', '--junit', 'absent/r.xml'], /cannot write absent/, { cwd });
  await refused(['test', 'good.asm', '--tag', 'nano'], /no board with the tag 'nano'/, { cwd });
  const vague = folderWith({ 'a.bin': '\xe0', 'a.out': '' });
  assert.deepEqual(await statuses(['.'], { cwd: vague }), { status: 125, 'a.bin': 'error' });
});

test('reports stay valid whatever the guest prints and the files are called', async () => {
  const bytes = Buffer.concat([
    Buffer.from(Array.from({ length: 256 }, (_, i) => i)),
    Buffer.from(']]><&\uffff\ufffe\n'),
    Buffer.from([0xed, 0xa0, 0x80]),
  ]);
  const odd = '=1+1 <"&> # TODO';
  const cwd = folderWith({
    ...{ [`${odd}.asm`]: echo, [`${odd}.in`]: bytes, [`${odd}.out`]: '<\n' },
    ...{ 'good.asm': letters, 'good.out': 'abc', 'broken.asm': ' JUNK\n', 'broken.out': '' },
  });
  const reports = ['junit', 'tap', 'csv', 'lcov'].flatMap((kind) => [`--${kind}`, `r.${kind}`]);
  const { status, stdout } = await mote(['test', '.', ...ISA, ...reports], { cwd });
  assert.equal(status, 1);
  assert.match(stdout, /^FAIL {2}broken.asm\n +broken.asm:1:2: error/m);
  assert.ok(![...stdout].some((character) => character < ' ' && character !== '\n'));

  const ask = (path) =>
    String(execFileSync('xmllint', ['--xpath', path, 'r.junit'], { cwd })).trim();
  assert.equal(ask('concat(//testsuite/@tests, //testsuite/@failures, count(//failure))'), '322');
  assert.equal(ask('string(//testcase[1]/@name)'), '=1+1 <"&> # TODO.asm');
  assert.match(ask('string(//testcase[1]/system-out)'), /^\\x00\\x01[^]*\]\]><&/);
  const proof = String(spawnSync('prove', ['--exec', 'cat', 'r.tap'], { cwd }).stdout);
  assert.match(proof, /Tests: 3 Failed: 2\)/);
  assert.doesNotMatch(proof, /Parse errors/);
  assert.match(readFileSync(join(cwd, 'r.csv'), 'utf8'), /\r\n"'=1\+1 <""&> # TODO/);
  assert.match(readFileSync(join(cwd, 'r.lcov'), 'utf8'), /SF:good.asm\n[^]*DA:2,3\n/);
});

test('without a server, the commands that a failure prints work', async () => {
  const cwd = folderWith(WRONG);
  const { stdout } = await mote(['test', '.', ...ISA, '--keep', 'kept'], { cwd });
  assert.match(stdout, /differs at line 1\n.*\n +- abd\n +\+ abc\n/);
  const command = (lead) => stdout.match(new RegExp(`${lead}: mote (.*)`))[1].split(' ');
  assert.match(await output(command('kept'), { cwd, input: 'print total\n' }), /= 2\b/);

  const serving = startMote(command('debug'), { cwd });
  const [, url, job, token] = await serving.printed(/debug: (\S+)#job=(\S+)&token=(\S+)\n/);
  await serving.printed(/until you press Ctrl-C/);
  const client = await Client.open(url, token);
  assert.equal((await client.call('job.debug', { job })).program, 'bad.asm');
  serving.kill('SIGINT');
  assert.equal((await serving.finished).status, 1);
});

test('a token for jobs is enough, and mote jobs shows what it did', async (t) => {
  const daemon = await startDaemon(t, { config: { public_url: 'https://farm.example.org/' } });
  const admin = await daemon.connect();
  const { token } = await admin.call('token.create', { name: 'ci', scopes: ['jobs'] });
  const options = { cwd: folderWith(WRONG), env: on(daemon, token) };
  const { status, stdout } = await mote(['test', '.'], options);
  assert.equal(status, 1);
  const [, job] = stdout.match(/debug: https:\/\/farm.example.org\/#job=(\S+)/);
  await refused(['test', '.', '--any-board'], /scope 'boards'/, options);

  assert.match(await output(['jobs'], options), new RegExp(`${job} +bad.asm +admin +failed`));
  assert.match(await output(['jobs', 'show', job], options), /^bad.asm: failed\n[^]*- abd/);
  assert.match(await output(['jobs', 'cancel', job], options), /^bad.asm: failed/);
  await refused(['jobs', 'debug', job], /scope 'run'/, options);
  assert.match(await output(['jobs', 'debug', job], { env: on(daemon) }), /^vm-\w+\n$/);
  assert.equal(await output(['jobs', 'clear', '--yes'], options), '2 deleted\n');
});

test('a run outlives a restart of its server, and Ctrl-C still leaves a report', async (t) => {
  const first = await startDaemon(t);
  const cwd = folderWith({ 'gated.asm': decode(gated().files[0].data), 'gated.out': '' });
  const start = () => startMote(['test', '.', ...ISA, '--tap', '-'], { cwd, env: on(first) });
  const jobsVm = (client) =>
    client.until('vms', async () => (await client.call('vm.list')).vms[0]?.vm);

  const interrupted = start();
  const admin = await first.connect();
  await jobsVm(admin);
  interrupted.kill('SIGINT');
  const { status, stdout } = await interrupted.finished;
  assert.equal(status, 130);
  assert.match(stdout, /^TAP version 13\n1..1\nnot ok 1 - gated.asm\n/);
  await admin.until('jobs', async () => (await admin.call('job.list')).unfinished === 0);

  const patient = start();
  await jobsVm(admin);
  await first.stop();
  const second = await startDaemon(t, { state: first.state, listen: new URL(first.url).host });
  const client = await second.connect();
  await openGate(client, await jobsVm(client));
  assert.equal((await patient.finished).status, 0);
});

test("a teacher runs a suite on every student's program, and gets safe marks", async (t) => {
  const daemon = await startDaemon(t);
  const { teacher, code, ann, bob } = await openClassroom(daemon);
  const save = (student, isa, files) => student.call('program.save', { name: 'sum', isa, files });
  const sum = PROGRAMS['sum.c'];
  await save(ann, 'cflea', [source('sum.c', sum)]);
  await save(bob, 'cflea', [source('sum.c', sum.replace('total %d', 'sum %d'))]);
  await save(await joinRoom(daemon, code, '=cmd|"x"'), 'ladder', [source('a.ld', '')]);
  await joinRoom(daemon, code, '@idle');
  const suite = `cases:
  - { name: prints, expect: { output: total 10 } }
  - { name: counts, expect: { variables: { total: 10 } } }`;
  const options = { cwd: folderWith({ 'suite.yaml': suite }), env: on(daemon, teacher.token) };

  const args = ['test', '.', '--room', 'Systems', '--csv', '-', '--program'];
  const { status, stdout } = await mote([...args, 'sum'], options);
  assert.equal(status, 1);
  const [heading, ...rows] = stdout.trimEnd().split('\r\n');
  assert.equal(heading, '\ufeffstudent,passed,cases,"prints","counts",first problem');
  assert.deepEqual(rows.sort(), [
    `"'=cmd|""x""",0,2,"failed","failed","a ladder program never ends, so it needs a timeline"`,
    `"'@idle",0,2,"failed","failed","no program is saved as 'sum'"`,
    '"ann",2,2,"passed","passed",""',
    '"bob",1,2,"failed","passed","the output differs at line 1"',
  ]);
  const some = await mote([...args, 'sum', '--only', 'ann: counts', '--only', 'bob'], options);
  assert.deepEqual(some.stdout.trimEnd().split('\r\n'), [
    '\ufeffstudent,passed,cases,"counts","prints",first problem',
    '"ann",1,1,"passed","",""',
    '"bob",1,2,"passed","failed","the output differs at line 1"',
  ]);
  await refused([...args, 'smu'], /nobody .* has saved a program as 'smu'/, options);
  await refused([...args, 'sum'], /teacher/, { ...options, env: on(daemon, bob.token) });
});
