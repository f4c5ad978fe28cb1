// The README's own examples, against what `./dev run` starts, and the links between the docs.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';

import { Client, text } from './support/client.mjs';
import { BUILD, ROOT, launch, scratch } from './support/daemon.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

test('the demonstration has a board, and the curl example works on it', async () => {
  const demo = launch(join(ROOT, 'tools/demo'), ['--listen', '127.0.0.1:0', '--state', scratch()], {
    env: { ...process.env, MOTE_BUILD: BUILD },
  });
  const [, url, token] = await demo.printed(/Open (\S+)#token=(\S+)\n/);
  const client = await Client.open(url, token);
  assert.equal((await client.call('board.list')).boards[0].status, 'ready');

  const [, script] = read('README.md').match(/```sh\n(rpc\(\).*?)```/s);
  const env = { ...process.env, MOTE_SERVER: url, MOTE_TOKEN: token };
  const replies = execFileSync('sh', ['-c', script], { cwd: ROOT, env, encoding: 'utf8' });
  const [, , stopped, stepped, value, ended, output] = replies
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).result);
  assert.deepEqual(
    [stopped.reason, stepped.line - stopped.line, ended.status],
    ['breakpoint', 1, 'halted'],
  );
  assert.equal(value.text, '{height = 66, bounces = 0}');
  assert.equal(text(output.data), read('examples/c/tour.out'));

  demo.kill('SIGTERM');
  assert.equal(await demo.ended, 0, demo.log);
  assert.equal((await client.closed).code, 1001);
});

test('every link in the docs leads to a file, and to a heading in it', () => {
  const pages = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) =>
    name.endsWith('.md'),
  );
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const broken = [];
  for (const page of ['README.md', ...pages.map((name) => join('docs', name))]) {
    const prose = read(page).replace(/```.*?```|`[^`\n]*`/gs, '');
    for (const [link, path, anchor] of prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      const headings = () =>
        [...read(target).matchAll(/^#+ (.*)/gm)].map(([, title]) => anchorOf(title));
      if (!existsSync(join(ROOT, target)) || (anchor && !headings().includes(anchor)))
        broken.push(`${page}: ${link}`);
    }
  }
  assert.deepEqual(broken, []);
});
