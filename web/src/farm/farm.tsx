// The farm at a glance: its boards and who has them, and the jobs that wait, run and have ended.
import type { VNode } from 'preact';

import type { Board, Client, Job } from '../../../clients/js/src/index.ts';
import { href } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { count, moment } from '../ui/format.ts';
import { attempt } from '../ui/notices.tsx';
import { Badge, Banner, Card, Page, Table } from '../ui/page.tsx';
import { duration, JobBadge, place } from './words.tsx';

type FarmBoard = Pick<Board, 'name' | 'status' | 'tags' | 'machines'> &
  Partial<Pick<Board, 'holder' | 'waiting' | 'message'>> & { held: boolean; host?: string };

async function loadBoards(client: Client): Promise<{ boards: FarmBoard[]; cutOff: boolean }> {
  const [{ boards }, { queue, hosts }] = await Promise.all([
    client.call('board.list'),
    client.call('job.hosts'),
  ]);
  const elsewhere = hosts.flatMap(({ name, online, boards: theirs }) =>
    theirs.map((board): FarmBoard =>
      online ? { ...board, host: name } : { ...board, host: name, status: 'offline', held: false },
    ),
  );
  const here = boards.map((board) => ({ ...board, held: board.holder !== undefined }));
  return { boards: [...here, ...elsewhere], cutOff: queue === 'disconnected' };
}

function Holder({ board, jobs }: { board: FarmBoard; jobs: Job[] }): VNode | null {
  const { holder, held, host, name } = board;
  if (!held) return null;
  const job = jobs.find((each) =>
    host ? each.host === host && each.board === name : each.job === holder?.job,
  );
  return (
    <>
      {job?.owner_name ?? holder?.name ?? 'Somebody else'}{' '}
      <span class="muted">{job ? job.name : holder && `since ${moment(holder.since)}`}</span>
    </>
  );
}

function Boards({ jobs }: { jobs: Job[] }): VNode {
  const { value, error } = useLive(['boards'], loadBoards);
  const hasHosts = value?.boards.some(({ host }) => host);
  return (
    <Card title="Boards">
      {value?.cutOff && (
        <Banner tone="warn">
          The shared job queue is out of reach. Jobs for other hosts wait until it is back.
        </Banner>
      )}
      <Table
        rows={{ value: value?.boards, error }}
        rowKey={({ host = '', name }) => `${host}/${name}`}
        empty="There are none, so jobs can run only on the simulator."
        columns={{
          Board: ({ name }) => <strong>{name}</strong>,
          ...(hasHosts && { Host: ({ host }: FarmBoard) => host ?? 'This one' }),
          Status: ({ status, held, message }) => (
            <>
              <Badge status={status === 'ready' && held ? 'in_use' : status} />{' '}
              <span class="muted">{message}</span>
            </>
          ),
          Tags: ({ tags }) => tags.join(', '),
          'Held by': (board) => <Holder board={board} jobs={jobs} />,
          Waiting: ({ waiting }) => waiting || '',
        }}
      />
    </Card>
  );
}

function JobName({ job }: { job: Job }): VNode {
  return (
    <div class="job-name">
      <a href={href('result', job.job)}>{job.name}</a>
      <div class="muted clipped" title={job.message}>
        {job.message ?? job.suite}
      </div>
    </div>
  );
}

const JOB_COLUMNS = {
  Job: (job: Job) => <JobName job={job} />,
  Status: (job: Job) => <JobBadge job={job} />,
  Owner: (job: Job) => job.owner_name,
  Where: place,
};

export function FarmPage(): VNode {
  const { client } = useSession();
  const { value, error } = useLive(['jobs'], () => client.call('job.list', { all: true }));
  const queue = value?.jobs.filter(({ finished }) => !finished);
  const unlisted = (value?.unfinished ?? 0) - (queue?.length ?? 0);
  return (
    <Page title="Farm" about="Tests from mote test, on the simulator and on boards.">
      <Boards jobs={queue ?? []} />
      <Card title="Queue" about={unlisted > 0 ? `And ${count(unlisted)} more.` : undefined}>
        <Table
          rows={{ value: queue, error }}
          rowKey={({ job }) => job}
          empty="No job is waiting or running."
          columns={{ ...JOB_COLUMNS, Submitted: ({ submitted }) => moment(submitted) }}
          actions={({ job, name }) => (
            <Button
              look="quiet"
              label={`Cancel ${name}`}
              onClick={() => attempt(client.call('job.cancel', { job }))}
            >
              Cancel
            </Button>
          )}
        />
      </Card>
      <Card title="Recent jobs">
        <Table
          rows={{ value: value?.jobs.filter(({ finished }) => finished), error }}
          rowKey={({ job }) => job}
          empty="None yet. Run mote test with --server and this page's address."
          columns={{
            ...JOB_COLUMNS,
            Took: duration,
            Ended: ({ finished }) => finished && moment(finished),
          }}
        />
      </Card>
    </Page>
  );
}
