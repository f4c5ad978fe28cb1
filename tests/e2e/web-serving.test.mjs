// The web debugger in the world: boards, bad links, proxies, other viewers and hostile text.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { attachBoard } from './support/board.mjs';
import { findProgram, Screen, serve, visit } from './support/browser.mjs';
import { afterTest } from './support/cleanup.mjs';
import { launch, scratch } from './support/daemon.mjs';
import { freePort, QUIET_HOST } from './support/port.mjs';
import { startRelay } from './support/relay.mjs';

const FIRST_LOAD_LIMIT_BYTES = 350_000;

const GREETER = `#include <stdio.h>
int main() {
    puts("one");
    puts("two");
    puts("three");
    return 0;
}
`;

async function logIn(t, url, token, options) {
  const screen = await visit(t, `${url}#token=${token}`, options);
  await screen.says('Ready');
  return screen;
}

async function stopInGreeter(screen) {
  await screen.open('greeter.c', GREETER);
  await screen.setBreakpoint(4);
  await screen.press('Run');
  await screen.says('At the breakpoint on line 4.');
  await screen.sees('one', screen.terminal);
}

// Serves the daemon under /lab/mote/, and gives that address.
async function startNginx(t, daemon, extraLine = '') {
  const [folder, port] = [scratch(), await freePort()];
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off;
     pid nginx.pid;
     error_log stderr notice;
     events {}
     http {
       access_log off;
       ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join('\n')}
       server {
         listen ${QUIET_HOST}:${port};
         location /lab/mote/ {
           proxy_pass ${daemon.url};
           proxy_http_version 1.1;
           proxy_set_header Host $http_host;
           proxy_set_header Upgrade $http_upgrade;
           proxy_set_header Connection $http_connection;
           ${extraLine}
         }
       }
     }`,
  );
  const nginx = launch(findProgram('nginx'), ['-p', folder, '-e', 'stderr', '-c', 'nginx.conf']);
  afterTest(t, () => nginx.kill() && nginx.ended);
  await nginx.printed(/start worker process/);
  return `http://${QUIET_HOST}:${port}/lab/mote/`;
}

test('behind nginx', async (t) => {
  const daemon = await serve(t);
  const admin = await daemon.connect();
  const url = await startNginx(t, daemon);
  const one = await logIn(t, url, daemon.token);
  await stopInGreeter(one);

  await t.test(
    'under a prefix, the first load is small and the token leaves the address',
    async () => {
      assert.equal(one.page.url(), url);
      const loads = await one.page.evaluate(() =>
        performance
          .getEntries()
          .flatMap(({ name, transferSize }) => (transferSize ? { name, transferSize } : [])),
      );
      assert.ok(loads.some(({ name }) => name === `${url}app.js`));
      assert.ok(loads.every(({ name }) => name.startsWith(url)));
      const bytes = loads.reduce((sum, { transferSize }) => sum + transferSize, 0);
      t.diagnostic(`the first load is ${bytes} bytes`);
      assert.ok(bytes < FIRST_LOAD_LIMIT_BYTES, `${bytes} bytes`);
    },
  );

  await t.test('two browsers on one VM see the same', async () => {
    const [{ vm }] = (await admin.call('vm.list')).vms;

    const other = await visit(t, `${daemon.url}#token=${daemon.token}&vm=${vm}`);
    await other.sees('puts("two");', other.page.locator('.cm-line.line-current'));
    await other.sees('one', other.terminal);
    await other.press('Over');
    await one.says('On line 5.');
    await one.sees('two', one.terminal);
    await one.press('Run back');
    await other.says('At the breakpoint on line 4.');
    await other.terminal.filter({ hasNotText: 'two' }).waitFor();

    await other.clickLineNumber(4);
    await one.page.locator('.mark-gutter .dot').waitFor({ state: 'detached' });
    await one.typeAtTop('// revised\n');
    await one.press('Run');
    await other.sees('// revised', other.editor);
    await other.says('Finished');
    assert.equal((await admin.call('vm.list')).vms.length, 1);
  });
});

test('a proxy can log the user in', async (t) => {
  const proxy = { addresses: ['127.0.0.1'], user_header: 'X-User' };
  const daemon = await serve(t, { config: { proxy } });
  const screen = await visit(t, await startNginx(t, daemon, 'proxy_set_header X-User grace;'));
  await screen.says('Ready');
  await screen.role('button', 'grace').waitFor();
});

test('for everybody', async (t) => {
  const daemon = await serve(t);
  const screen = await visit(t, `${daemon.url}#token=wrong&vm=nothing`);

  await t.test('without a good token it asks for one, and keeps the place', async () => {
    await screen.sees('Your link no longer works.');
    await screen.checkAccessibility();
    await screen.enter('Your private link or token', `${daemon.url}#token=${daemon.token}`);
    await screen.role('heading', 'This VM cannot be opened').waitFor();
  });

  await t.test(
    'axe-core finds nothing serious in either theme, and the keyboard gets through',
    async () => {
      await screen.follow('Debugger');
      await screen.says('Ready');
      await screen.press('Coverage');
      await stopInGreeter(screen);
      await screen.checkAccessibility();
      await screen.press('Dark theme');
      await screen.checkAccessibility();

      // Neither the editor nor the terminal keeps the Tab key to itself.
      await screen.role('button', 'Skip to the content').press('Enter');
      await screen.editor.and(screen.page.locator(':focus')).press('Escape');
      const input = screen.role('textbox', 'Input for the program');
      for (let left = 10; !(await input.evaluate((field) => field.matches(':focus'))); left--) {
        assert.ok(left > 0, 'the focus is trapped');
        await screen.page.keyboard.press('Tab');
      }

      await screen.chooseMachine('ladder');
      await screen.role('tab', 'Diagram').waitFor();
      await screen.press('Scan');
      await screen.tab('Memory');
      await screen.tab('Breakpoints');
      await screen.press('File');
      await screen.checkAccessibility();

      await screen.follow('VMs');
      await screen.page.getByRole('button', { name: /^Share / }).click();
      await screen.checkAccessibility();
    },
  );
});

test('over links that fail', async (t) => {
  const daemon = await serve(t);
  const admin = await daemon.connect();
  const relay = await startRelay(t, daemon.url);
  const screen = await logIn(t, relay.url, daemon.token, { expected: /WebSocket connection/ });

  await t.test('a dropped connection shows, and resumes the same VM', async () => {
    await stopInGreeter(screen);

    relay.cut();
    await screen.sees('The connection dropped.');
    const [{ vm }] = (await admin.call('vm.list')).vms;
    await admin.call('vm.step', { vm, unit: 'over' });
    relay.mend();
    await screen.says('On line 5.');
    await screen.sees(/^one\s*two\s*$/, screen.terminal);
    await screen.press('Run');
    await screen.sees(/^one\s*two\s*three\s*$/, screen.terminal);
    assert.deepEqual(
      (await admin.call('vm.list')).vms.map((one) => one.vm),
      [vm],
    );
  });

  await t.test('a board is debugged like the simulator, and its loss is explained', async () => {
    await screen.follow('Boards');
    const board = await attachBoard(t, admin, 'bench');
    await screen.press('Use bench');
    await admin.until('vms', async () => (await admin.call('vm.list')).vms.some((vm) => vm.board));

    // The program and its breakpoint come along from the simulator.
    await screen.press('Run');
    await screen.says('At the breakpoint on line 4.');
    await screen.sees(/^one\s*$/, screen.terminal);
    await screen.press('Over');
    await screen.sees('two', screen.terminal);
    assert.ok(await screen.role('button', 'Back').isDisabled());
    await screen.follow('VMs');
    await screen.page.getByRole('row', { name: /greeter\.c.*Paused.*bench/ }).waitFor();
    await screen.follow('Debugger');

    await board.stop();
    await screen.sees('choose the simulator', screen.page.getByRole('alert'));
    await screen.choose('Run on', 'Simulator');
    await screen.says('Ready');
    await screen.press('Run');
    await screen.says('At the breakpoint on line 4.');
  });
});

test('markup in names, errors and output stays text', async (t) => {
  const markup = '<img src=x onerror=alert(1)><b>bold';
  const daemon = await serve(t);
  const admin = await daemon.connect();
  const { token } = await admin.call('user.create', { name: markup, role: 'teacher' });
  const screen = await logIn(t, daemon.url, token);
  const colours = '\\x1b[38;2;200;10;10mred\\x1b[0m';
  await screen.open(
    `${markup}.c`,
    `#include <stdio.h>\nchar text[] = "${markup}";\nint main() { puts(text); puts("${colours}"); }`,
  );
  const injected = screen.page.locator('img[src=x], b');

  await screen.press('Run');
  await screen.sees(`${markup}red`, screen.terminal);
  await screen.sees(markup, screen.role('group', 'Globals'));
  await screen.typeAtTop(`#error ${markup}\n`);
  await screen.tab('Problems');
  await screen.sees(markup, screen.role('tabpanel', 'Problems').locator('.grow'));
  assert.equal(await injected.count(), 0);

  await screen.follow('VMs');
  await screen.role('link', `${markup}.c`).waitFor();
  await screen.role('cell', markup).waitFor();
  assert.equal(await injected.count(), 0);
});

test('at the quota it says what to do, and two tabs keep to one draft and one VM', async (t) => {
  const daemon = await serve(t, { config: { quotas: { user: { vms: 1 } } } });
  const { token } = await (
    await daemon.connect()
  ).call('user.create', { name: 'a', role: 'student' });
  await (await daemon.connect(token)).call('vm.create', { isa: 'uvm', name: 'old' });
  const one = await visit(t, `${daemon.url}#token=${token}`);
  await one.sees('end a VM on the VMs page', one.page.getByRole('alert'));
  await one.follow('VMs');
  await one.press('End old');
  await one.answer({}, 'End VM');
  await one.sees('There are none.');
  await one.follow('Debugger');
  await one.says('Ready');

  const other = new Screen(await one.page.context().newPage());
  await other.page.goto(daemon.url);
  await other.says('Ready');
  await other.typeAtTop('// from the other tab\n');
  await one.sees('// from the other tab', one.editor);
  await other.press('Run');
  await one.says('Finished');
});
