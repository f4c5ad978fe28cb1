// The farm's pages in Chromium. The board is emulated.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { attachBoard } from './support/board.mjs';
import { serve, visit } from './support/browser.mjs';
import { decode, encode } from './support/client.mjs';
import { LETTERS } from './support/guests.mjs';
import { gated, letters, run, started, submit } from './support/jobs.mjs';
import { folderWith, mote, on } from './support/mote.mjs';

for (const colorScheme of ['light', 'dark']) {
  test(`the farm page follows boards and jobs, in the ${colorScheme} theme`, async (t) => {
    const daemon = await serve(t);
    const admin = await daemon.connect();
    await attachBoard(t, admin, 'bench', 'host', '', { tags: ['rig'] });
    const screen = await visit(t, `${daemon.url}#farm&token=${daemon.token}`, { colorScheme });
    const [boards, queue, recent] = ['Boards', 'Queue', 'Recent jobs'].map((name) =>
      screen.role('region', name),
    );
    await screen.sees('No job is waiting', queue);

    const name = '<img src=x onerror=alert(1)>';
    await run(admin, letters({ name, expect: { output: encode('<b>abd') } }));
    await started(admin, await submit(admin, gated({ tags: ['rig'] })));
    await submit(admin, letters({ tags: ['rig'] }));
    await screen.sees(/bench\s*In use\s*rig\s*admin gated\s*1/, boards);
    await screen.sees(/gated\s*Running.*letters\s*Queued/, queue);
    await screen.checkAccessibility();

    await screen.press('Cancel gated');
    await screen.sees(/letters\s*Passed.*gated.*Cancelled/, recent);
    await screen.follow(name);
    await screen.sees(/- <b>abd\s*\+ abc/, screen.role('region', 'Result'));
    await screen.checkAccessibility();
    await screen.press('Debug the failure');
    await screen.sees('The output differs at line 1.');
    await screen.sees('a', screen.terminal);
    await screen.checkAccessibility();
  });
}

test("a report's link opens the debugger at the failure, with history", async (t) => {
  const daemon = await serve(t);
  const cwd = folderWith({ 'bad.asm': decode(LETTERS.data), 'bad.out': 'axc' });
  const { stdout } = await mote(['test', '.'], { cwd, env: on(daemon) });
  const screen = await visit(t, `${stdout.match(/debug: (\S+)/)[1]}&token=${daemon.token}`);
  await screen.reaches(14);
  await screen.sees('show OUT 0', screen.editor);
  await screen.press('Back');
  await screen.reaches(13);

  const admin = await daemon.connect();
  assert.equal((await admin.call('vm.list')).vms.length, 1);
  await screen.follow('Full result');
  await admin.until('vms', async () => (await admin.call('vm.list')).vms.length === 0);
  await screen.page.goto(`${daemon.url}#job=job-0`);
  await screen.sees('This job cannot be opened');
});
