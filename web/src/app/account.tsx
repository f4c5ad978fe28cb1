import type { VNode } from 'preact';

import type { Quota } from '../../../clients/js/src/index.ts';
import { linkTo } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { ask, openDialog } from '../ui/dialog.tsx';
import { CopyField } from '../ui/form.tsx';
import { capitalised, count, size } from '../ui/format.ts';
import { Menu } from '../ui/menu.tsx';
import { Table } from '../ui/page.tsx';
import { remember } from '../ui/storage.ts';

export function showPrivateLink(token: string): void {
  openDialog(
    'Your private link',
    <>
      <p>
        This link brings you back to your saved work from any computer. Keep it, and give it to
        nobody.
      </p>
      <CopyField label="Private link" value={linkTo('token', token)} />
    </>,
  );
}

function amount(quota: string, value: number): string {
  return quota.includes('bytes') ? size(value) : count(value);
}

function Account(): VNode {
  const { identity } = useSession();
  const rows = useLive([], async (client) => {
    const { limits, used } = await client.call('quota.get');
    const names = Object.keys({ ...used, ...limits }) as (keyof Quota)[];
    return names.map((name) => ({ name, limit: limits[name], used: used[name] }));
  });
  return (
    <>
      <CopyField label="Your id, for others to share a VM with" value={identity.user} />
      <Table
        rows={rows}
        rowKey={({ name }) => name}
        empty="You have no limits."
        columns={{
          Quota: ({ name }) => (name === 'vms' ? 'VMs' : capitalised(name.replaceAll('_', ' '))),
          Used: ({ name, used }) => used !== undefined && amount(name, used),
          Limit: ({ name, limit }) => (limit ? amount(name, limit) : 'None'),
        }}
      />
    </>
  );
}

function askToLogOut(): void {
  ask({
    title: 'Log out?',
    body: (
      <p>
        You will need your private link to come back. Save your work first if that will be on
        another computer.
      </p>
    ),
    verb: 'Log out',
    act() {
      remember('token', undefined);
      location.reload();
    },
  });
}

export function AccountMenu(): VNode {
  const { identity, token } = useSession();
  const items = [
    { label: 'Account and limits…', act: () => openDialog('Your account', <Account />) },
  ];
  if (token) {
    items.push(
      { label: 'Private link…', act: () => showPrivateLink(token) },
      { label: 'Log out…', act: askToLogOut },
    );
  }
  return <Menu label={identity.name} groups={[items]} />;
}
