// One job: its result, and the debugger at its failure.
import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';

import { decode, type Job, type JobResult } from '../../../clients/js/src/index.ts';
import { VmPage } from '../debugger/pages.tsx';
import { go, href } from '../session/route.ts';
import { useLive, useSession } from '../session/session.ts';
import { Button } from '../ui/button.tsx';
import { plural, sentence } from '../ui/format.ts';
import { explain } from '../ui/notices.tsx';
import { Banner, Card, Page } from '../ui/page.tsx';
import { useQuery } from '../ui/query.ts';
import { useStore } from '../ui/store.ts';
import { canReplay, duration, JobBadge, place } from './words.tsx';

const LINE_CLASSES: Record<string, string> = { '-': 'expected', '+': 'printed' };

function Failure({ message, diff }: JobResult['failures'][number]): VNode {
  const lines = diff?.trimEnd().split('\n');
  return (
    <li>
      {message}
      {lines && <span class="muted"> (− expected, + printed)</span>}
      {lines && (
        <pre class="mono job-text">
          {lines.map((line) => (
            <div class={LINE_CLASSES[line.charAt(0)]}>{line}</div>
          ))}
        </pre>
      )}
    </li>
  );
}

function Outcome({ job }: { job: Job }): VNode {
  const { failures = [], output, instruction } = job.result ?? {};
  const facts = [
    job.owner_name,
    place(job),
    job.steps !== undefined && plural(job.steps, 'step'),
    duration(job),
    job.attempts > 1 && plural(job.attempts, 'attempt'),
  ];
  return (
    <>
      <Card title="Result" about={facts.filter(Boolean).join(' · ')} tools={<JobBadge job={job} />}>
        <ul class="job-findings">
          {job.message && (instruction || failures.length === 0) && <li>{job.message}</li>}
          {failures.map((failure) => (
            <Failure {...failure} />
          ))}
        </ul>
      </Card>
      {output && (
        <Card title="Output" about="Up to its first 16 KiB.">
          <pre class="mono job-text job-output">{new TextDecoder().decode(decode(output))}</pre>
        </Card>
      )}
    </>
  );
}

function Waiting({ error }: { error: unknown }): VNode {
  if (!error) return <Page title="Opening the job…" />;
  return (
    <Page title="This job cannot be opened" about={explain(error)}>
      <a href={href('farm')}>Go to the farm</a>
    </Page>
  );
}

export function ResultPage({ argument: id }: { argument: string }): VNode {
  const { value: job, error } = useLive(
    ['jobs'],
    (client) => client.call('job.result', { job: id }),
    [id],
  );
  if (job?.job !== id) return <Waiting error={error} />;
  const debug = canReplay(job) && (
    <Button look="primary" onClick={() => go('job', id)}>
      Debug the failure
    </Button>
  );
  return (
    <Page title={job.name} about={job.suite} tools={debug}>
      <Outcome job={job} />
    </Page>
  );
}

// The replay goes with the connection, so it is made anew when that comes back.
function Replay({ job }: { job: Job }): VNode {
  const { client, link } = useSession();
  const connected = useStore(link) === 'open';
  const { value, error } = useQuery(
    async () =>
      connected ? client.call('job.debug', { job: job.job, transient: true }) : undefined,
    [connected],
  );
  const vm = value?.vm;
  useEffect(() => () => void (vm && client.call('vm.destroy', { vm }).catch(() => {})), [vm]);
  if (!vm) return <Waiting error={error} />;
  return (
    <>
      <Banner tone="bad">
        <strong>{job.name}</strong>
        {job.board && ` failed on ${job.board}, and is replayed on the simulator`}.{' '}
        {sentence(job.message ?? '')} <a href={href('result', job.job)}>Full result</a>
      </Banner>
      <VmPage argument={vm} />
    </>
  );
}

/** Where a report's link leads. */
export function JobPage({ argument: id }: { argument: string }): VNode {
  const { client } = useSession();
  const { value: job, error } = useQuery(() => client.call('job.result', { job: id }), [id]);
  if (job?.job !== id) return <Waiting error={error} />;
  return canReplay(job) ? <Replay key={id} job={job} /> : <ResultPage argument={id} />;
}
