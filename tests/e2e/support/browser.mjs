// Drives the web client in the system's Chromium, by the roles and names that its users meet.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after } from 'node:test';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

import { afterTest } from './cleanup.mjs';
import { startDaemon } from './daemon.mjs';

const PATIENCE_MS = 60_000;
const LAPTOP = { width: 1366, height: 768 };

// The first three cost over a second for each visitor. This list takes the place of Playwright's,
// so the rest are from that: they would reach for the network, or upset its control.
const UNWANTED_FEATURES = [
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'SpareRendererForSitePerProcess',
  'AimEnabled',
  'DestroyProfileOnBrowserClose',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
];

// Visits are too short to repay an optimising compiler, and there is no GPU to emulate.
const THRIFTY_FLAGS = [
  '--disable-gpu',
  '--disable-software-rasterizer',
  '--js-flags=--max-opt=1 --single-threaded-gc',
];

// System programs such as nginx are often outside a user's PATH.
export function findProgram(name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const path = folders.map((folder) => join(folder, name)).find(existsSync);
  assert.ok(path, `${name} is not installed`);
  return path;
}

// One browser serves a whole test file.
let browser;
after(async () => (await browser)?.close());

// Starts a daemon for one test. Its visitors leave first, or they would complain of its end.
export function serve(t, options) {
  afterTest(t, async () =>
    Promise.all(((await browser)?.contexts() ?? []).map((one) => one.close())),
  );
  return startDaemon(t, options);
}

// Opens an address as a new visitor, with storage of its own. The test fails if the browser's
// console gets anything that `expected` does not match.
export async function visit(t, url, { expected, ...options } = {}) {
  browser ??= chromium.launch({
    executablePath: findProgram('chromium'),
    args: [`--disable-features=${UNWANTED_FEATURES}`, ...THRIFTY_FLAGS],
  });
  const context = await (await browser).newContext({ viewport: LAPTOP, ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const complaints = [];
  page.on(
    'console',
    (message) => expected?.test(message.text()) || complaints.push(message.text()),
  );
  page.on('pageerror', (error) => complaints.push(error.stack));
  afterTest(t, async () => {
    await context.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(url);
  return new Screen(page);
}

export class Screen {
  constructor(page) {
    this.page = page;
    this.status = page.getByRole('status', { name: 'Status' });
    this.editor = page.getByRole('textbox', { name: /^Source of/ });
    this.terminal = page.locator('.xterm-rows');
    this.dialog = page.getByRole('dialog');
  }

  role(role, name) {
    return this.page.getByRole(role, { name, exact: true });
  }

  // Waits until the place, or else the page, shows the text.
  sees(text, place = this.page.locator('body')) {
    return place.filter({ hasText: text }).first().waitFor();
  }

  says(text) {
    return this.sees(text, this.status);
  }

  press(name) {
    return this.role('button', name).click();
  }

  follow(name) {
    return this.role('link', name).click();
  }

  tab(name) {
    return this.page.getByRole('tab', { name }).click();
  }

  choose(list, value) {
    return this.role('combobox', list).selectOption(value);
  }

  // The examples are those of the old machine until the server has been asked about the new one.
  async chooseMachine(isa) {
    await this.choose('Machine', isa);
    await this.page.locator(`option[value^="${isa}/"]`).first().waitFor({ state: 'attached' });
  }

  async menu(name, item) {
    await this.press(name);
    await this.page.getByRole('menuitem', { name: item }).click();
  }

  // Fills the open dialog's fields by their labels, and presses a button of it.
  async answer(fields, verb) {
    for (const [label, text] of Object.entries(fields)) {
      await this.dialog.getByLabel(label, { exact: true }).fill(text);
    }
    await this.dialog.getByRole('button', { name: verb, exact: true }).click();
  }

  async enter(field, text) {
    await this.role('textbox', field).fill(text);
    await this.page.keyboard.press('Enter');
  }

  async pick(name, contents) {
    const chooser = this.page.waitForEvent('filechooser');
    await this.menu('File', 'Open files');
    await (await chooser).setFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(contents) });
  }

  // Picks a program, and waits until it is loaded.
  async open(name, contents) {
    assert.equal(
      await this.role('tab', name).count(),
      0,
      'an open tab hides when the file arrives',
    );
    await this.pick(name, contents);
    await this.role('tab', name).waitFor();
    await this.says('Ready');
  }

  async download(item, verb) {
    const started = this.page.waitForEvent('download');
    await this.menu('File', item);
    if (verb) await this.answer({}, verb);
    const download = await started;
    const chunks = await (await download.createReadStream()).toArray();
    return { name: download.suggestedFilename(), bytes: Buffer.concat(chunks) };
  }

  // A dialog stays until the server has answered it. Clicks wait for that, but keys would go to it.
  async #pressInEditor(key) {
    await this.dialog.waitFor({ state: 'hidden' });
    await this.editor.press(key);
  }

  async typeAtTop(text) {
    await this.#pressInEditor('Control+Home');
    await this.page.keyboard.insertText(text);
  }

  // Goes by the keyboard, as the editor draws only the lines in view.
  async clickLineNumber(line, options) {
    await this.#pressInEditor('Control+Alt+g');
    await this.page.keyboard.insertText(String(line));
    await this.page.keyboard.press('Enter');
    await this.page
      .locator('.cm-lineNumbers')
      .getByText(String(line), { exact: true })
      .first()
      .click(options);
  }

  async setBreakpoint(line) {
    await this.clickLineNumber(line);
    await this.page.locator('.mark-gutter .dot:not(.off)').first().waitFor();
  }

  reaches(step) {
    return this.sees(
      new RegExp(`Step ${step.toLocaleString('en-GB')}$`),
      this.page.locator('.steps'),
    );
  }

  // Fails on anything that axe-core rates serious or critical.
  async checkAccessibility() {
    if (await this.page.evaluate(() => !globalThis.axe)) await this.page.evaluate(axe.source);
    const { violations } = await this.page.evaluate(() =>
      globalThis.axe.run({ preload: false, resultTypes: ['violations'] }),
    );
    const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
    assert.deepEqual(
      serious.flatMap(({ id, nodes }) =>
        nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
      ),
      [],
    );
  }
}
