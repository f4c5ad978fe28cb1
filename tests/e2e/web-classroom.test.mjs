// A lesson from start to end, as its teacher and its students live it in their browsers.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { serve, visit } from './support/browser.mjs';
import { joinRoom } from './support/classroom.mjs';

const EXERCISE = `#include <stdio.h>
int share(int sweets, int children) {
    return sweets / children;
}
int main() {
    printf("%d each\\n", share(12, CHILDREN));
    return 0;
}
`;

async function joinAs(t, link, name) {
  const screen = await visit(t, link);
  await screen.enter('Your name', name);
  const privateLink = await screen.role('textbox', 'Private link').inputValue();
  await screen.press('Close');
  await screen.says('Ready');
  assert.equal(new URL(screen.page.url()).hash, '');
  return Object.assign(screen, { privateLink });
}

async function save(screen, version) {
  await screen.page.keyboard.press('Control+s');
  await screen.answer({}, 'Save');
  await screen.sees(`as version ${version}.`);
}

test('a lesson', async (t) => {
  const daemon = await serve(t);
  const admin = await daemon.connect();
  const { token } = await admin.call('user.create', { name: 'teacher', role: 'teacher' });
  const teacher = await visit(t, `${daemon.url}#token=${token}`);
  const rowOf = (name) => teacher.role('region', 'Students').getByRole('row', { name });
  const backToRoom = () => teacher.follow('Rooms').then(() => teacher.follow('Monday'));
  let link, first, second;

  await t.test('the teacher makes a room and hands out a program', async () => {
    await teacher.open('sweets.c', `#define CHILDREN 0\n${EXERCISE}`);
    await teacher.follow('Rooms');
    await teacher.press('New room');
    await teacher.answer({ Name: 'Monday' }, 'Make room');
    link = await teacher.role('textbox', 'Join link').inputValue();
    await teacher.press('Hand out my program');
    await teacher.answer({}, 'Hand out');
    await teacher.role('button', 'Take back sweets').waitFor();
  });

  await t.test('students join, and the teacher sees one fault and ask for help', async () => {
    first = await joinAs(t, link, 'first');
    second = await joinAs(t, link, 'second');
    await teacher.sees('Online', rowOf('second'));
    await first.follow('Room');
    await first.press('Open sweets');
    await first.role('tab', 'sweets.c').waitFor();
    await first.press('Run');
    await first.says('Faulted');
    await save(first, 1);
    await first.press('Ask for help');
    await first.answer({ 'What is the trouble?': '<i>it broke</i>' }, 'Ask');
    await teacher.sees(/Needs help\s*<i>it broke<\/i>.*Faulted/, rowOf('first'));
    await teacher.checkAccessibility();
  });

  await t.test("the teacher steps the student's VM back, and lowers the hand", async () => {
    await teacher.follow('sweets.c');
    await teacher.says('Faulted');
    await teacher.press('Back');
    await first.says('Paused');
    await backToRoom();
    await first.role('button', 'Waiting for help').waitFor();
    await teacher.press('Helped first');
    await first.role('button', 'Ask for help').waitFor();
  });

  await t.test('the student mends it, and can go back to the first version', async () => {
    await first.editor.press('Control+Home');
    await first.editor.press('End');
    await first.page.keyboard.type('+4');
    await first.press('Run');
    await first.sees('3 each', first.terminal);
    await save(first, 2);
  });

  await t.test('the teacher shows it to all, who can only watch', async () => {
    await teacher.press('Show to all: sweets.c of first');
    await second.follow('Watch what your teacher is showing');
    await second.sees('3 each', second.terminal);
    await second.sees('CHILDREN 0+4', second.editor);
    assert.ok(await second.role('button', 'Run').isDisabled());
    await teacher.press('Stop showing');
    await second.role('heading', 'This VM cannot be opened').waitFor();
  });

  await t.test('one student lets another control a VM, and takes that back', async () => {
    await first.press('Share');
    await first.choose('They can', 'Control');
    await first.answer({ 'Share with': 'second' }, 'Share');
    await second.follow('VMs');
    await second.follow('sweets.c');
    await second.press('Reset');
    await first.page.locator('.status', { hasText: 'Ready' }).waitFor();
    await first.press('Stop sharing with second');
    await second.role('heading', 'This VM cannot be opened').waitFor();
  });

  await t.test('the private link brings the student back to every version', async () => {
    const home = await visit(t, first.privateLink);
    await home.follow('Files');
    await home.press('Versions of sweets');
    await home.press('Open version 1');
    await home.sees(/CHILDREN 0#include/, home.editor);
    await home.follow('Files');
    await home.press('Open sweets');
    await home.sees('CHILDREN 0+4', home.editor);
  });

  await t.test('a new private link shuts the old one out at once', async () => {
    await rowOf('second').getByRole('button', { name: 'More' }).click();
    await teacher.role('menuitem', 'New private link…').click();
    await teacher.answer({}, 'Make link');
    await second.sees('Your link no longer works.');
    await second.page.goto(await teacher.role('textbox', 'Private link').inputValue());
    await second.says('Ready');
    await teacher.press('Close');
  });

  await t.test('in a large class, the teacher finds a student by name', async () => {
    const code = new URL(link).hash.replace('#join=', '');
    for (let seat = 1; seat <= 11; seat++) await joinRoom(daemon, code, `seat ${seat}`);
    const names = teacher.role('region', 'Students').locator('strong');
    await rowOf('seat 11').waitFor();
    await teacher.page.getByRole('searchbox').fill('Seat 1');
    await rowOf('first').waitFor({ state: 'detached' });
    assert.deepEqual(await names.allTextContents(), ['seat 1', 'seat 10', 'seat 11']);
  });

  await t.test('a withdrawn join link admits nobody', async () => {
    await teacher.press('Withdraw link');
    await teacher.sees('Nobody can join now.');
    await second.page.goto(link);
    await second.enter('Your name', 'third');
    await second.sees(/link/, second.page.getByRole('alert'));
    await second.press('Go on as second');
    await second.says('Ready');
  });
});
