import type { VNode } from 'preact';

import type { Result } from '../../../clients/js/src/index.ts';
import type { Debuggee } from '../bench/debuggee.ts';
import type { Desk } from '../bench/desk.ts';
import { download, MAX_FILES, pickFiles, SNAPSHOT_EXTENSION } from '../bench/files.ts';
import { openFiles } from '../bench/opening.ts';
import { wireFiles } from '../bench/project.ts';
import type { Workbench } from '../bench/workbench.ts';
import { go } from '../session/route.ts';
import { ask } from '../ui/dialog.tsx';
import { Field } from '../ui/form.tsx';
import { Menu, type MenuItem } from '../ui/menu.tsx';
import { announce, attempt } from '../ui/notices.tsx';
import { askForSettings } from './settings.tsx';

const IMAGE_FORMATS: [string, string][] = [
  ['.hex', 'Intel HEX (.hex)'],
  ['.s19', 'S-records (.s19)'],
  ['.bin', 'Raw bytes (.bin)'],
  ['.dvm', 'DVM program (.dvm)'],
  ['.exe', 'Cm program (.exe)'],
];

export async function openOnDesk(desk: Desk, files: File[]): Promise<void> {
  go();
  await openFiles(desk, files);
}

export function askToOpen(desk: Desk): void {
  pickFiles((files) => attempt(openOnDesk(desk, files)));
}

export function askToSave(bench: Workbench): void {
  ask({
    title: 'Save on the server',
    verb: 'Save',
    body: (
      <Field
        name="name"
        label="Name"
        hint="Earlier versions stay under Files."
        initial={bench.project.value.name}
      />
    ),
    async act(field) {
      const { isa, files } = bench.project.value;
      const name = field('name');
      const saved = await bench.session.client.call('program.save', {
        name,
        isa,
        files: wireFiles({ files }),
      });
      bench.change({ name, unsaved: false, example: undefined });
      announce(`Saved ${name} as version ${saved.version}.`);
    },
  });
}

function askToAddFile(bench: Workbench): void {
  ask({
    title: 'Add a file',
    verb: 'Add',
    body: <Field name="name" label="File name" hint="Its extension tells the language." />,
    act(field) {
      const { files } = bench.project.value;
      const name = field('name');
      if (files.some((file) => file.name === name)) {
        throw new Error(`there is a file called ${name} already: choose another name`);
      }
      bench.change({ files: [...files, { name, text: '' }], unsaved: true });
      bench.shown.value = { file: name };
    },
  });
}

function askToRemoveFile(bench: Workbench): void {
  const { files, marks } = bench.project.value;
  ask({
    title: 'Remove a file',
    verb: 'Remove',
    danger: true,
    body: (
      <Field
        name="name"
        label="File"
        hint="This cannot be undone."
        choices={files.map(({ name }) => [name, name])}
      />
    ),
    act: (field) =>
      bench.change({
        files: files.filter(({ name }) => name !== field('name')),
        marks: marks.filter(({ file }) => file !== field('name')),
        unsaved: true,
      }),
  });
}

function build(
  bench: Workbench,
  wanted: { format?: string; listing?: boolean },
): Promise<Result<'program.build'>> {
  const { isa, files, build: options } = bench.project.value;
  return bench.session.client.call('program.build', {
    isa,
    files: wireFiles({ files }),
    options,
    ...wanted,
  });
}

function askForImage(bench: Workbench): void {
  ask({
    title: 'Download an image',
    verb: 'Download',
    body: <Field name="format" label="Format" choices={IMAGE_FORMATS} />,
    async act(field) {
      const { data } = await build(bench, { format: field('format') });
      download({ name: bench.project.value.name + field('format'), data });
    },
  });
}

async function downloadListing(bench: Workbench): Promise<void> {
  const { listing } = await build(bench, { listing: true });
  if (!listing) throw new Error('only sources have a listing: turn the image into assembly first');
  download({ name: `${bench.project.value.name}.lst`, text: listing });
}

function snapshotItems(debuggee: Debuggee | undefined, name: string): MenuItem[] {
  if (!debuggee?.can('snapshots')) return [];
  const save = (): void =>
    ask({
      title: 'Save a snapshot',
      verb: 'Save',
      body: (
        <Field
          name="name"
          label="Name"
          hint="The VM as it is now. Restore it under Files."
          initial={name}
        />
      ),
      async act(field) {
        await debuggee.call('snapshot.save', { name: field('name') });
        announce(`Saved the snapshot ${field('name')}.`);
      },
    });
  const fetch = async (): Promise<void> =>
    download({ name: name + SNAPSHOT_EXTENSION, ...(await debuggee.call('vm.export')) });
  return [
    { label: 'Save snapshot…', act: save },
    { label: 'Download snapshot', act: () => attempt(fetch) },
  ];
}

export function FileMenu({ bench, desk }: { bench: Workbench; desk: Desk }): VNode {
  const { name, files } = bench.project.value;
  const debuggee = bench.debuggee.value;
  const locked = !!debuggee && !debuggee.controllable;
  const disabled = files.length === 0;
  const groups: MenuItem[][] = [
    [
      { label: 'Open files…', keys: 'Ctrl+O', act: () => askToOpen(desk) },
      { label: 'Save…', keys: 'Ctrl+S', disabled, act: () => askToSave(bench) },
    ],
    [
      {
        label: 'Add a file…',
        disabled: locked || files.length >= MAX_FILES,
        act: () => askToAddFile(bench),
      },
      {
        label: 'Remove a file…',
        disabled: locked || files.length < 2,
        act: () => askToRemoveFile(bench),
      },
      { label: 'Settings…', disabled: bench !== desk, act: () => askForSettings(desk) },
    ],
    [
      { label: 'Download source', disabled, act: () => files.forEach(download) },
      { label: 'Download image…', disabled, act: () => askForImage(bench) },
      { label: 'Download listing', disabled, act: () => attempt(downloadListing(bench)) },
    ],
    snapshotItems(debuggee, name),
  ];
  return <Menu label="File" groups={groups.filter((items) => items.length > 0)} />;
}
