// What the user has stored: programs with their versions, snapshots, and drafts that were set aside.
import type { VNode } from 'preact';

import type { Params, SavedProgram } from '../../../clients/js/src/index.ts';
import { type Desk, useDesk } from '../bench/desk.ts';
import { download, openedProject, SNAPSHOT_EXTENSION } from '../bench/files.ts';
import type { Project } from '../bench/project.ts';
import { go } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { ask, closeDialog, openDialog } from '../ui/dialog.tsx';
import { moment, size } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Card, Page, Table } from '../ui/page.tsx';
import { useStore } from '../ui/store.ts';

export async function openProject(desk: Desk, project: Project): Promise<void> {
  // This throws, before the page is left, if the server lacks the machine.
  desk.session.machine(project.isa);
  closeDialog();
  go();
  await desk.open(project);
}

function OpenButton({ label, ...params }: Params<'program.open'> & { label: string }): VNode {
  const desk = useDesk();
  const open = async (): Promise<void> =>
    openProject(desk, openedProject(await desk.session.client.call('program.open', params)));
  return (
    <Button label={`Open ${label}`} onClick={() => attempt(open)}>
      Open
    </Button>
  );
}

function DeleteButton(props: { name: string; loss: string; act: () => Promise<unknown> }): VNode {
  const { name, loss, act } = props;
  const confirm = (): void =>
    ask({ title: `Delete ${name}?`, body: <p>{loss}</p>, verb: 'Delete', danger: true, act });
  return (
    <Button look="quiet" label={`Delete ${name}`} onClick={confirm}>
      Delete
    </Button>
  );
}

/** The versions of one program; or, with `user`, the programs of a student. */
export function SavedList({ name, user }: Params<'program.list'>): VNode {
  const list = useLive(
    [],
    async (client) => (await client.call('program.list', { name, user })).programs,
  );
  const title = (row: SavedProgram): string => (name ? `version ${row.version}` : row.name);
  return (
    <Table
      rows={list}
      rowKey={title}
      empty="Nothing has been saved."
      columns={{
        ...(!name && { Name: (row: SavedProgram) => row.name }),
        Version: (row) => row.version,
        Saved: (row) => moment(row.saved),
      }}
      actions={(row) => (
        <OpenButton label={title(row)} name={row.name} version={row.version} user={user} />
      )}
    />
  );
}

function Programs(): VNode {
  const session = useSession();
  const list = useLive([], async (client) => (await client.call('program.list')).programs);
  return (
    <Card title="Saved programs" about="On the server, with their earlier versions.">
      <Table
        rows={list}
        rowKey={(row) => row.name}
        empty="Nothing yet. In the debugger, choose File, then Save."
        columns={{
          Name: (row) => <strong>{row.name}</strong>,
          Machine: (row) => session.machine(row.isa).title,
          Version: (row) => row.version,
          Saved: (row) => moment(row.saved),
        }}
        actions={({ name }) => (
          <>
            <DeleteButton
              name={name}
              loss="All its versions go too."
              act={() => session.client.call('program.delete', { name }).then(list.refresh)}
            />
            <Button
              look="quiet"
              label={`Versions of ${name}`}
              onClick={() => openDialog(`Versions of ${name}`, <SavedList name={name} />)}
            >
              Versions
            </Button>
            <OpenButton label={name} name={name} />
          </>
        )}
      />
    </Card>
  );
}

function Snapshots(): VNode {
  const desk = useDesk();
  const { client } = desk.session;
  const list = useLive([], async () => (await client.call('snapshot.list')).snapshots);

  async function restore(name: string, isa: string): Promise<void> {
    go();
    await desk.restore(isa, (debuggee) => debuggee.call('snapshot.restore', { name }));
  }

  async function fetch(name: string): Promise<void> {
    const { data } = await client.call('snapshot.export', { name });
    download({ name: name + SNAPSHOT_EXTENSION, data });
  }

  return (
    <Card title="Snapshots" about="Whole VMs, stopped at one moment.">
      <Table
        rows={list}
        rowKey={(row) => row.name}
        empty="Nothing yet. In the debugger, choose File, then Save snapshot."
        columns={{
          Name: (row) => <strong>{row.name}</strong>,
          Machine: (row) => desk.session.machine(row.isa).title,
          Size: (row) => size(row.size),
          Saved: (row) => moment(row.saved),
        }}
        actions={({ name, isa }) => (
          <>
            <DeleteButton
              name={name}
              loss="This cannot be undone."
              act={() => client.call('snapshot.delete', { name }).then(list.refresh)}
            />
            <Button look="quiet" label={`Download ${name}`} onClick={() => attempt(fetch(name))}>
              Download
            </Button>
            <Button label={`Restore ${name}`} onClick={() => attempt(restore(name, isa))}>
              Restore
            </Button>
          </>
        )}
      />
    </Card>
  );
}

function Drafts(): VNode {
  const desk = useDesk();
  return (
    <Card
      title="Earlier drafts"
      about="Unsaved work that you opened something else over. Only in this browser."
    >
      <Table
        rows={{ value: useStore(desk.shelf) }}
        rowKey={(row) => row.shelved}
        empty="There are none."
        columns={{
          Name: ({ project }) => <strong>{project.name}</strong>,
          Files: ({ project }) => project.files.map(({ name }) => name).join(', '),
          'Set aside': (row) => moment(row.shelved),
        }}
        actions={({ project }) => (
          <Button
            label={`Open the draft ${project.name}`}
            onClick={() => attempt(openProject(desk, project))}
          >
            Open
          </Button>
        )}
      />
    </Card>
  );
}

export function FilesPage(): VNode {
  return (
    <Page title="Files">
      <Programs />
      <Snapshots />
      <Drafts />
    </Page>
  );
}
