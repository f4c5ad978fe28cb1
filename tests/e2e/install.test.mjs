// Installs the build into a scratch prefix, and uses only what is there.
import assert from 'node:assert/strict';
import { appendFileSync, existsSync, mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import WebSocket from 'ws';

import { BUILD, ROOT, launch, scratch } from './support/daemon.mjs';
import { request } from './support/http.mjs';
import { output } from './support/mote.mjs';
import { outputOf, runToEnd } from './support/operator.mjs';

const PREFIX = scratch();
const installed = (...path) => join(PREFIX, ...path);
const read = (path) => readFileSync(path, 'utf8');
const EXAMPLES = installed('share/doc/mote/examples');
const UNITS = installed('lib/systemd/system');

const install = (prefix, env) =>
  outputOf('cmake', ['--install', BUILD, '--prefix', prefix], { env: { ...process.env, ...env } });
install(PREFIX);
const FILES = readdirSync(PREFIX, { recursive: true });

// Compiles and links a C file as docs/embedding.md says. Gives the program.
function compile(source) {
  const program = join(scratch(), 'program');
  const PKG_CONFIG_PATH = installed(dirname(FILES.find((path) => path.endsWith('.pc'))));
  const command =
    'cc -std=c11 -Wall -Werror "$0" $(pkg-config --cflags --libs mote-vmcore) -o "$1"';
  outputOf('sh', ['-c', command, source, program], { env: { ...process.env, PKG_CONFIG_PATH } });
  return program;
}

test('the installed programs serve the page and run an example', async () => {
  const child = launch(installed('bin/moted'), ['--private'], { cwd: scratch() });
  const [, url, token] = await child.printed(/listening on (\S+)#token=(\S+)\n/);
  for (const path of ['/', '/app.js', '/app.css', '/icon.svg', '/licences.json']) {
    assert.equal((await request({ url }, path)).status, 200, path);
  }
  const { Client } = await import(pathToFileURL(installed('share/mote/js/mote.mjs')));
  const client = await Client.connect(url, { token, WebSocket });
  assert.deepEqual((await client.call('vm.list', {})).vms, []);
  client.close();
  child.stdin.end();
  assert.equal(await child.ended, 0);

  const options = { program: installed('bin/mote'), cwd: join(EXAMPLES, 'c') };
  assert.equal(await output(['run', 'tour.c'], options), read(join(EXAMPLES, 'c/tour.out')));
});

test('all the parts are there', () => {
  const firmware = 'firmware/nano-cflea.hex';
  const expected = [
    'bin/mote-monitor',
    'lib/sysusers.d/mote.conf',
    'lib/udev/rules.d/70-mote.rules',
    'share/bash-completion/completions/mote',
    'share/doc/mote/copyright',
    'share/doc/mote/docs/operation.md',
    'share/man/man1/mote.1',
    'share/man/man8/moted.8',
    'share/mote/editors/vscode/package.json',
    'share/mote/nginx.conf',
    ...(existsSync(join(BUILD, firmware)) ? [`share/mote/${firmware}`] : []),
  ];
  assert.deepEqual(
    expected.filter((path) => !FILES.includes(path)),
    [],
  );
});

test('the units are valid and hardened, and their user can be made', () => {
  const [service, socket] = ['moted.service', 'moted.socket'].map((name) => join(UNITS, name));
  outputOf('systemd-analyze', ['verify', '--recursive-errors=no', '--man=no', service, socket]);
  outputOf('systemd-analyze', ['security', '--offline=true', '--threshold=25', service]);

  const [, program, ...args] = /^ExecReload=(\S+) (\S+) (\S+) (--check)$/m.exec(read(service));
  assert.equal(outputOf(program, args), 'the configuration is valid\n');

  const root = scratch();
  mkdirSync(join(root, 'etc'));
  const users = ['--dry-run', `--root=${root}`, installed('lib/sysusers.d/mote.conf')];
  assert.match(runToEnd('systemd-sysusers', users).stderr, /Creating user '?mote/);
});

test("installing again keeps the administrator's configuration", () => {
  const DESTDIR = scratch();
  const config = join(DESTDIR, 'etc/mote/moted.yaml');
  install('/usr', { DESTDIR });
  assert.match(
    read(join(DESTDIR, 'usr/lib/systemd/system/moted.service')),
    /^ExecStart=\/usr\/bin\/moted --config \/etc\/mote\/moted.yaml /m,
  );
  appendFileSync(config, 'workers: 3\n');
  install('/usr', { DESTDIR });
  assert.equal(read(config), `${read(join(ROOT, 'systemd/moted.yaml'))}workers: 3\n`);
});

test('the embedding example runs against the installed library', () => {
  const program = compile(join(EXAMPLES, 'embedding/run.c'));
  assert.equal(
    outputOf(program, []),
    'total = 10\ntotal = 28\ntotal = 10\ntotal = 55\nthe sum is 55\n',
  );
});

test('each header stands alone, and the library has what they declare', () => {
  const headers = FILES.filter((path) => /^include\/.*\.h$/.test(path)).map((p) => installed(p));
  outputOf('cc', ['-std=c11', '-fsyntax-only', `-I${installed('include/mote')}`, ...headers]);

  const declaration = /^(?!static|typedef)[a-z][\w *]*?\b(\w+)\(/gm;
  const declared = headers.flatMap((path) =>
    [...read(path).matchAll(declaration)].map((m) => m[1]),
  );
  const library = installed(FILES.find((path) => path.endsWith('.a')));
  const symbols = outputOf('nm', ['--extern-only', '--defined-only', '-j', library]);
  const exported = symbols.trim().split('\n');
  assert.ok(declared.includes('vm_create'));
  assert.deepEqual(
    declared.filter((name) => !exported.includes(name)),
    [],
  );
  assert.deepEqual(
    exported.filter((name) => !/^(buffer|isa|lang|program|vm)_/.test(name)),
    [],
  );
});
