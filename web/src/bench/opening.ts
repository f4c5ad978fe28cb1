// Puts files from the user's computer, or a stored snapshot, on the desk.
import { encode } from '../../../clients/js/src/index.ts';
import { announce } from '../ui/notices.tsx';
import type { Desk } from './desk.ts';
import { firstProject } from './examples.ts';
import { checkLimits, readBytes, readFiles, SNAPSHOT_EXTENSION } from './files.ts';
import { extension, newProject, type Project, wireFiles } from './project.ts';

async function machinesFor(desk: Desk, project: Pick<Project, 'files'>): Promise<string[]> {
  if (project.files.length === 0) return [];
  const files = wireFiles(project);
  return (await desk.session.client.call('program.guess', { files })).machines;
}

async function openSnapshot(desk: Desk, file: File): Promise<void> {
  const { client } = desk.session;
  const data = encode(await readBytes(file));
  // Only storing a snapshot tells which machine it is for.
  const name = `opening ${Date.now()}`;
  const { isa } = await client.call('snapshot.import', { name, data });
  await client.call('snapshot.delete', { name });
  await desk.restore(isa, (debuggee) => debuggee.call('vm.import', { data }));
}

export async function openFiles(desk: Desk, chosen: File[]): Promise<void> {
  if (chosen.length === 0) return;
  checkLimits(chosen);
  const snapshot = chosen.find(({ name }) => extension(name) === SNAPSHOT_EXTENSION);
  if (snapshot) return openSnapshot(desk, snapshot);

  const files = await readFiles(chosen);
  const machines = await machinesFor(desk, { files });
  const present = desk.project.value.isa;
  const isa = machines.includes(present) ? present : (machines[0] ?? present);
  if (isa !== present && machines.length > 1) {
    announce(
      `Opened for ${desk.session.machine(isa).title}. If that is wrong, choose the machine.`,
    );
  }
  await desk.open(newProject(isa, files));
}

/** The user's own files come along if they suit the machine; else it opens on an example. */
export async function chooseMachine(desk: Desk, isa: string): Promise<void> {
  const project = desk.project.value;
  const own = !project.example || project.unsaved;
  const suited = own && (await machinesFor(desk, project)).includes(isa);
  // On a slow link the user may have gone on to something else, which stands.
  if (desk.project.value.files !== project.files) return;
  if (suited) {
    await desk.open({ ...project, isa, example: undefined, machineOptions: undefined });
  } else {
    await desk.open(firstProject(desk.session, isa));
  }
}
