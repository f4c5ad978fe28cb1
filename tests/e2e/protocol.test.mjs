// JSON-RPC 2.0 and openrpc.json.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { after, test } from 'node:test';
import Ajv from 'ajv';

import { api } from './support/api.mjs';
import { refusal, source } from './support/client.mjs';
import { ROOT, startDaemon } from './support/daemon.mjs';
import { LETTERS, SPIN } from './support/guests.mjs';
import { post } from './support/http.mjs';

const daemon = await startDaemon();
const client = await daemon.connect();
after(() => daemon.stop());

const message = (id, method, params) => ({ jsonrpc: '2.0', id, method, params });

test('openrpc.json is valid OpenRPC, and is what rpc.discover gives', async () => {
  const require = createRequire(import.meta.url);
  const { openrpcDocument } = require('@open-rpc/meta-schema');
  const { jsonSchema } = require('@json-schema-tools/meta-schema');
  const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false });
  ajv.addSchema(jsonSchema, 'https://meta.json-schema.tools');
  const validate = ajv.compile(openrpcDocument);
  assert.ok(validate(api), JSON.stringify(validate.errors));
  assert.ok(!validate({ ...api, methods: [{ name: 'no.params' }] }));
  assert.deepEqual(await client.call('rpc.discover'), api);
});

test('the reference page is up to date', () => {
  execFileSync(process.execPath, [join(ROOT, 'tools/reference.mjs'), '--check']);
});

test('the error list in the code is the one in the document', () => {
  const header = readFileSync(join(ROOT, 'protocol/rpc/error.h'), 'utf8');
  const inCode = [...header.matchAll(/X\(\w+, (-\d+), "(\w+)"\)/g)].map(([, code, kind]) => [
    kind,
    +code,
  ]);
  assert.deepEqual(
    inCode,
    Object.entries(api.components.errors).map(([kind, { code }]) => [kind, code]),
  );
});

test('an id of any kind comes back as it was', async () => {
  for (const id of [0, -7, 1.5, 'a"b\u00e9', null]) {
    assert.deepEqual(await client.exchange(message(id, 'server.ping')), {
      jsonrpc: '2.0',
      id,
      result: {},
    });
  }
});

test('a malformed message gets the standard error, and the connection goes on', async () => {
  const cases = [
    ['{"jsonrpc": "2.0", "method', -32700, /not valid JSON.*line 1, column 26/],
    ['', -32700, /not valid JSON/],
    ['{} {}', -32700, /not valid JSON/],
    ['['.repeat(100000), -32700, /nests too deeply/],
    ['[]', -32600, /must not be empty/],
    ['7', -32600, /must be a JSON object/],
    ['{"jsonrpc": "2.0", "method": 1}', -32600, /'method'/],
    ['{"jsonrpc": "1.0", "method": "server.ping"}', -32600, /"2.0"/],
    ['{"jsonrpc": "2.0", "method": "server.ping", "params": 3}', -32600, /'params'/],
    ['{"jsonrpc": "2.0", "method": "server.ping", "id": {}}', -32600, /'id'/],
    [`[${'0,'.repeat(300000)}0]`, -32005, /'message_values'/],
    [' '.repeat(9 << 20), -32005, /too large.*'message_bytes' is 8388608/],
  ];
  for (const [text, code, pattern] of cases) {
    const { id, error } = await client.exchange(text);
    assert.deepEqual([id, error.code], [null, code], text.slice(0, 60));
    assert.match(error.message, pattern);
  }
  client.socket.send(Buffer.from('{"a": "\xff"}', 'latin1'), { binary: false });
  assert.match((await once(client, 'stray'))[0].error.message, /not valid UTF-8/);
  assert.deepEqual(await client.call('server.ping'), {});
});

test('a parse error does not quote the message, which may hold a token', async () => {
  const { error } = await client.exchange('{"token": "mote_secret\\x"}');
  assert.doesNotMatch(error.message, /secret/);
});

test('a wrong parameter is named', async () => {
  const { vm } = await client.call('vm.create', { isa: 'cflea' });
  const cases = [
    ['vm.create', {}, /'isa' is missing/],
    ['vm.create', { isa: 6502 }, /'isa' must be a string/],
    ['vm.create', { isa: 'z80' }, /no machine 'z80'; there are: cflea, cm, uvm/],
    ['vm.create', { isa: 'cm', name: 'a\nb' }, /'name' must not hold control characters/],
    ['vm.create', { isa: 'cm', options: { colour: 1 } }, /no option 'colour'/],
    ['vm.create', ['cm'], /by name/],
    ['vm.step', { vm, cuont: 2 }, /'cuont' is unknown; the known names are vm, count/],
    ['vm.step', { vm, count: 0 }, /'count' must be at least 1, not 0/],
    ['vm.step', { vm, count: 1.5 }, /'count' must be an integer/],
    ['vm.step', { vm, unit: 'leap' }, /'unit' must be one of instruction, line/],
    ['vm.load', { vm, files: [] }, /'files' must not be empty/],
    ['vm.load', { vm, files: [{ name: 'a.bin', data: '!!' }] }, /'files\[0\].data' must be base64/],
    ['mem.read', { vm, address: 0, length: 65537 }, /'length' must be at most 65536/],
    ['mem.read', { vm, address: 65535, length: 2 }, /pass the end of 'memory'/],
    ['mem.read', { vm, address: 0, length: 1, space: 'rom' }, /no space 'rom'; there are: memory/],
    ['mem.write', { vm, address: 65535, data: 'AAA=' }, /65535|FFFF/],
    ['vm.set_registers', { vm, registers: { acc: 1, eax: 2 } }, /no register 'eax'/],
    ['vm.set_registers', { vm, registers: { acc: 65536 } }, /'acc' takes 0 to 65535/],
    ['break.set', { vm }, /exactly one of/],
    ['break.set', { vm, address: 1, line: 2 }, /exactly one of/],
  ];
  for (const [method, params, pattern] of cases) {
    await refusal(client.call(method, params), 'invalid_params', pattern);
  }
  assert.equal((await client.call('vm.state', { vm })).registers.acc, 0);
  await refusal(client.call('vm.state', { vm: 'nowhere' }), 'not_found', /no VM 'nowhere'/);
  await refusal(client.call('vm.fly'), 'unknown_method', /'vm.fly'/);
  await refusal(client.call('\u00e9'.repeat(50) + 'x' + '\u00e9'), 'unknown_method');
  await refusal(client.call('x' + '\u00e9'.repeat(99)), 'unknown_method', /\ufffd/);
});

test('a batch runs in order, and answers all but its notifications', async () => {
  const { vm } = await client.call('vm.create', { isa: 'cflea' });
  const replies = await client.exchange([
    message('load', 'vm.load', { vm, files: [LETTERS] }),
    message(undefined, 'vm.step', { vm, count: 2 }),
    message(undefined, 'no.such.method'),
    1,
    message('run', 'vm.run', { vm, wait: true }),
    message('read', 'console.read', { vm }),
  ]);
  assert.deepEqual(
    replies.map(({ id }) => id),
    ['load', null, 'run', 'read'],
  );
  assert.equal(replies[1].error.code, -32600);
  assert.equal(replies[2].result.exit_code, 3);
  assert.equal(atob(replies[3].result.data), 'abc');
});

test('a batch of notifications gets no reply', async () => {
  const silent = [message(undefined, 'server.ping'), message(undefined, 'no.such.method')];
  client.socket.send(JSON.stringify(silent));
  assert.equal((await client.exchange(message('next', 'server.ping'))).id, 'next');
  const { status, text } = await post(daemon, silent);
  assert.deepEqual([status, text], [204, '']);
});

test('a batch has limits on its calls and on its reply', async () => {
  const { error } = await client.exchange(Array(10001).fill(0));
  assert.equal(error.data.limit, 'batch_calls');

  const { vm } = await client.call('vm.create', { isa: 'cflea' });
  const read = message('r', 'mem.read', { vm, address: 0, length: 65536 });
  const replies = await client.exchange(Array(200).fill(read));
  assert.equal(replies.length, 200);
  assert.ok(replies[0].result);
  assert.equal(replies.at(-1).error.data.limit, 'reply_bytes');
});

test('calls on one VM keep their order when they are sent without waiting', async () => {
  const vm = client.handle((await client.call('vm.create', { isa: 'cflea' })).vm);
  const [, first, second] = await Promise.all([
    vm('vm.load', { files: [LETTERS] }),
    vm('vm.step'),
    vm('vm.step'),
  ]);
  assert.deepEqual([first.steps, second.steps, second.line], [1, 2, 4]);
});

test('a call that waits does not hold up the next on its connection', async () => {
  const vm = await client.load('cflea', SPIN);
  const waiting = vm('vm.run', { wait: true });
  const paused = await vm('vm.pause');
  assert.deepEqual(await waiting, paused);
  assert.equal(paused.reason, 'pause');
});

test('a failed load names the line, and leaves the VM as it was', async () => {
  const vm = await client.load('cflea', LETTERS);
  const before = await vm('vm.step', { count: 4 });
  const cases = [
    [source('a.hex', ':0100000041BE\n:0100010042FF\n:00000001FF\n'), /^a.hex:2:\d+: .*checksum/],
    [source('a.hex', ':0100000041BE\n:02000100'), /^a.hex:2:/],
    [source('a.bin', Buffer.alloc(65537)), /^a.bin: /],
    [source('a.asm', ' LD #1\n JMP nowhere\n'), /^a.asm:2:6: .*nowhere/],
  ];
  for (const [file, pattern] of cases) {
    const error = await refusal(vm('vm.load', { files: [file] }), 'build_failed', pattern);
    assert.equal(error.data.diagnostics[0].file, file.name);
  }
  assert.deepEqual(await vm('vm.state'), before);
  assert.equal((await vm('vm.run', { wait: true })).exit_code, 3);
});
