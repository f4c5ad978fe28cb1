// mote dap, driven by Microsoft's test client.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { DebugClient } from '@vscode/debugadapter-testsupport';

import { attachBoard } from './support/board.mjs';
import { afterTest } from './support/cleanup.mjs';
import { source } from './support/client.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';
import { PROGRAMS, folderWith, on, output, refused, startMote } from './support/mote.mjs';

const daemon = await startDaemon();
const admin = await daemon.connect();
after(() => daemon.stop());
const cwd = folderWith({
  ...PROGRAMS,
  'bad.c': 'int main(void) { return absent; }\n',
  in: Buffer.from('c3a921c3', 'hex'),
});
const SUM = { path: join(cwd, 'sum.c') };
const THREAD = { threadId: 1 };

class Editor extends DebugClient {
  printed = { stdout: '', stderr: '', console: '', important: '' };

  constructor(t, env = on(daemon)) {
    super('', '', 'mote');
    this.defaultTimeout = 60000;
    const child = startMote(['dap'], { env });
    this.connect(child.stdout, child.stdin);
    this.on('output', ({ body }) => (this.printed[body.category] += body.output));
    this.finished = child.finished;
    afterTest(t, async () => {
      child.stdin.end();
      assert.equal((await child.finished).status, 0);
    });
  }

  async ask(command, parameters) {
    return (await this.send(command, parameters)).body;
  }

  // The body of the next such event. The client's own wait leaves a timer running.
  next(event) {
    return new Promise((resolve) => this.once(event, ({ body }) => resolve(body)));
  }

  async open(configuration, request = 'launch') {
    await this.initializeRequest();
    const capabilities = this.next('capabilities');
    await Promise.all([this.next('initialized'), this.send(request, { cwd, ...configuration })]);
    return (await capabilities).capabilities;
  }

  // Makes a request that must end in a stop, and gives the frames there.
  async stops(command, reason, line, parameters) {
    const [stop] = await Promise.all([
      this.next('stopped'),
      this.send(command, { ...THREAD, ...parameters }),
    ]);
    const { stackFrames } = await this.ask('stackTrace', THREAD);
    assert.deepEqual([stop.reason, line && stackFrames[0].line], [reason, line]);
    return stackFrames;
  }

  async exits(command) {
    const events = [this.next('exited'), this.next('terminated')];
    await this.send(command, THREAD);
    return (await Promise.all(events))[0].exitCode;
  }

  async scope(frame, name) {
    const { scopes } = await this.ask('scopes', { frameId: frame.id });
    return scopes.find((scope) => scope.name === name);
  }

  async variables({ variablesReference }) {
    const { variables } = await this.ask('variables', { variablesReference });
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  async value(expression, frame) {
    return (await this.ask('evaluate', { expression, frameId: frame?.id })).result;
  }
}

// Leaves the program in add(4), just after it has changed `total`.
async function debugForwards(editor) {
  const { breakpoints } = await editor.ask('setBreakpoints', {
    source: SUM,
    breakpoints: [
      { line: 9, condition: 'amount == 3' },
      { line: 16, logMessage: 'i is {i}' },
      { line: 10, condition: 'amount ==' },
    ],
  });
  assert.deepEqual(
    breakpoints.map(({ verified }) => verified),
    [true, true, false],
  );
  await editor.stops('configurationDone', 'entry', 15);
  const [inner, outer] = await editor.stops('continue', 'breakpoint', 9);
  assert.deepEqual([inner.name, inner.source.path, outer.name], ['add', SUM.path, 'main']);
  assert.equal(editor.printed.console, 'i is 1\ni is 2\ni is 3\n');
  assert.equal(await editor.value('i * 2', outer), '6');

  const locals = await editor.scope(inner, 'Locals');
  assert.equal((await editor.variables(locals)).before.value, '3');
  assert.equal(
    (await editor.ask('setVariable', { ...locals, name: 'before', value: '100' })).value,
    '100',
  );
  const globals = await editor.scope(inner, 'Globals');
  const { corner } = await editor.variables(globals);
  assert.equal((await editor.variables(corner)).y.value, '4');
  const { memoryReference } = corner;
  await editor.ask('writeMemory', { memoryReference, offset: 2, data: 'CQA=' });
  assert.equal((await editor.ask('readMemory', { memoryReference, count: 4 })).data, 'AwAJAA==');

  const { dataId } = await editor.ask('dataBreakpointInfo', { ...globals, name: 'total' });
  await editor.stops('next', 'step', 10);
  assert.equal((await editor.stops('stepOut', 'step'))[0].name, 'main');
  await editor.ask('setDataBreakpoints', { breakpoints: [{ dataId }] });
  await editor.stops('continue', 'data breakpoint');
  assert.equal(await editor.value('total'), '107');
  await editor.ask('setDataBreakpoints', { breakpoints: [] });
}

test('a whole run on a simulated VM, forwards and back', async (t) => {
  const editor = new Editor(t, {});
  assert.equal((await editor.open({ program: 'sum.c', stopOnEntry: true })).supportsStepBack, true);
  await debugForwards(editor);
  await editor.stops('reverseContinue', 'breakpoint', 9);
  const [frame] = await editor.stops('stepBack', 'step', 8);
  assert.equal(await editor.value('total'), '3');

  const memoryReference = frame.instructionPointerReference;
  const window = { memoryReference, instructionOffset: -2, instructionCount: 5 };
  const { instructions } = await editor.ask('disassemble', window);
  assert.deepEqual([instructions.length, instructions[2].address], [5, memoryReference]);
  const [next] = await editor.stops('stepIn', 'step', undefined, { granularity: 'instruction' });
  assert.equal(next.instructionPointerReference, instructions[3].address);

  await editor.ask('setBreakpoints', { source: SUM, breakpoints: [] });
  assert.equal(await editor.exits('continue'), 107);
  assert.equal(editor.printed.stdout, 'total 107\n');
  await editor.disconnectRequest();
  await editor.finished;
});

test('a whole run on a board, which cannot go back', async (t) => {
  await attachBoard(t, admin, 'bench');
  const editor = new Editor(t);
  const capabilities = await editor.open({ program: 'sum.c', board: 'bench', stopOnEntry: true });
  assert.deepEqual(
    [capabilities.supportsStepBack, capabilities.supportsDataBreakpoints],
    [false, true],
  );
  await debugForwards(editor);
  await assert.rejects(editor.stepBackRequest(THREAD));
  assert.equal(await editor.exits('continue'), 107);
  assert.equal(editor.printed.stdout, 'total 107\n');
  await admin.call('board.detach', { name: 'bench' });
});

test('function and instruction breakpoints, library source, the end, and a restart', async (t) => {
  const editor = new Editor(t);
  await editor.open({ program: [SUM.path], stopOnExit: true });
  const breakpoints = [{ name: 'add', hitCondition: '>3' }, { name: 'printf' }];
  await editor.ask('setFunctionBreakpoints', { breakpoints });
  const [, caller] = await editor.stops('configurationDone', 'function breakpoint', 8);
  assert.equal(await editor.value('amount'), '4');
  const instructionReference = caller.instructionPointerReference;
  await editor.ask('setInstructionBreakpoints', { breakpoints: [{ instructionReference }] });
  await editor.stops('continue', 'instruction breakpoint');

  const [library] = await editor.stops('continue', 'function breakpoint');
  assert.match((await editor.ask('source', library.source)).content, /printf/);
  await editor.stops('continue', 'exit');
  assert.equal(await editor.exits('continue'), 10);
  await editor.stops('restart', 'instruction breakpoint');
  assert.equal(await editor.value('total'), '1');
  const lines = await editor.ask('breakpointLocations', { source: SUM, line: 2, endLine: 9 });
  assert.deepEqual(lines.breakpoints.slice(-2), [{ line: 8 }, { line: 9 }]);
});

test('a fault is an exception, and registers can mend it', async (t) => {
  const editor = new Editor(t);
  await editor.open({ program: 'fault.asm', isa: 'cflea' });
  const [frame] = await editor.stops('configurationDone', 'exception', 5);
  assert.match((await editor.ask('exceptionInfo', THREAD)).description, /zero/);
  const registers = await editor.scope(frame, 'Registers');
  assert.equal((await editor.variables(registers)).acc.value, '0x0061 (97)');
  await assert.rejects(editor.ask('evaluate', { expression: '$acc = 1', context: 'hover' }));
  await editor.ask('setExpression', { expression: '$acc', value: '7' });
  await editor.ask('setVariable', { ...registers, name: 'pc', value: 'stop' });
  assert.equal(await editor.exits('continue'), 7);
});

test('input comes from a file or from the console', async (t) => {
  const fromFile = new Editor(t);
  await fromFile.open({ program: 'copy.asm', isa: 'cflea', input: 'in', stopOnEntry: true });
  await fromFile.stops('configurationDone', 'entry', 1);
  for (let i = 0; i < 6; i++) await fromFile.stops('next', 'step');
  await fromFile.exits('continue');
  // The steps went through the middle of the first character, and the last is never finished.
  assert.equal(fromFile.printed.stdout, 'é!\ufffd');

  const typed = new Editor(t);
  await typed.open({ program: 'key.asm', isa: 'cflea' });
  await typed.configurationDoneRequest();
  const exited = typed.next('exited');
  await typed.ask('evaluate', { expression: '>A', context: 'repl' });
  assert.equal((await exited).exitCode, 65);
});

test('an attached VM is followed, and goes on afterwards', async (t) => {
  const vm = await admin.load('cflea', source('far.asm', PROGRAMS['spin.asm']));
  await vm('vm.run');
  const editor = new Editor(t);
  await editor.open({ vm: vm.vm }, 'attach');
  await editor.configurationDoneRequest();
  const [frame] = await editor.stops('pause', 'pause');
  assert.equal((await editor.ask('source', frame.source)).content, PROGRAMS['spin.asm']);
  await Promise.all([editor.next('stopped'), vm('vm.step')]);

  await editor.ask('setBreakpoints', { source: frame.source, breakpoints: [{ line: 3 }] });
  await editor.disconnectRequest();
  assert.deepEqual((await vm('break.list')).breakpoints, []);
  assert.equal((await vm('vm.state')).status, 'running');
  await vm('vm.destroy');
});

test('bad requests are refused, and the adapter goes on', async (t) => {
  const editor = new Editor(t);
  await editor.initializeRequest();
  await assert.rejects(editor.stackTraceRequest(THREAD), /launch or attach first/);
  await assert.rejects(editor.send('launch'), /needs a "program"/);
  await assert.rejects(editor.send('launch', { program: 'a.c', define: 'X' }), /array of strings/);
  await assert.rejects(editor.send('launch', { cwd, program: 'bad.c' }), /bad\.c:1:25: error/);
  await editor.open({ program: 'sum.c' });
  assert.match(editor.printed.stderr, /return absent.*\n.*\^/);

  const end = await editor.ask('readMemory', { memoryReference: '0xfffe', count: 8 });
  assert.equal(end.unreadableBytes, 6);
  const window = { memoryReference: '0x0', instructionOffset: -3, instructionCount: 4 };
  const { instructions } = await editor.ask('disassemble', window);
  assert.deepEqual(
    instructions.map(({ address }) => address),
    ['-1', '-1', '-1', '0x0000'],
  );
  const requests =
    'variables setVariable setExpression evaluate readMemory writeMemory source goto';
  for (const command of requests.split(' ')) await assert.rejects(editor.send(command), command);
  assert.equal(await editor.exits('configurationDone'), 10);
});

test('a stream that is not the protocol ends the adapter with a reason', async () => {
  await refused(['dap'], /Content-Length from 1/, { input: 'Content-Length: 9999999\r\n\r\n' });
  await refused(['dap'], /not JSON/, { input: 'Content-Length: 2\r\n\r\n{]' });
  await refused(['dap'], /header is longer/, { input: 'x'.repeat(2000) });
});

test("the manifest and the manual have the adapter's options", async () => {
  const manifest = JSON.parse(readFileSync(join(ROOT, 'editors/vscode/package.json')));
  const { launch } = manifest.contributes.debuggers[0].configurationAttributes;
  const own = 'program args cwd stopOnEntry stopOnExit paced'.split(' ');
  const terminalOnly = 'attach command ex batch cooked patience'.split(' ');
  const options = (await output(['debug', '--help']))
    .match(/(?<=^ +(-\w, )?--)[a-z-]+/gm)
    .map((name) => name.replace(/-(.)/g, (_, letter) => letter.toUpperCase()))
    .filter((name) => !terminalOnly.includes(name));
  assert.deepEqual(Object.keys(launch.properties).sort(), [...own, ...options].sort());
  const manual = readFileSync(join(ROOT, 'docs/editors.md'), 'utf8');
  for (const name of Object.keys(launch.properties))
    assert.ok(manual.includes(`\`${name}\``), name);
});
