// How the pages speak of a job.
import type { VNode } from 'preact';

import type { Job, JobStatus } from '../../../clients/js/src/index.ts';
import { count } from '../ui/format.ts';
import { Badge, type Tone } from '../ui/page.tsx';

const TONES: Record<JobStatus, Tone> = {
  queued: 'plain',
  running: 'info',
  passed: 'good',
  failed: 'bad',
  error: 'warn',
  cancelled: 'plain',
};

export function JobBadge({ job }: { job: Job }): VNode {
  return <Badge status={job.status} tone={TONES[job.status]} />;
}

/** Where it ran, or else where it wants to. */
export function place({ board, wants, host }: Job): string {
  return (board ?? wants ?? 'Simulator') + (host ? ` at ${host}` : '');
}

export function duration({ duration_ms }: Job): string {
  return duration_ms === undefined ? '' : `${count(duration_ms)} ms`;
}

/** Whether it failed after its program was built. */
export function canReplay({ status, steps }: Job): boolean {
  return status === 'failed' && steps !== undefined;
}
