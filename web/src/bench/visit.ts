// The debugger on a VM that a link or a list names. Its sources come from the VM and are not kept.
import type { Session } from '../session/session.ts';
import { Store } from '../ui/store.ts';
import { Debuggee } from './debuggee.ts';
import { newProject } from './project.ts';
import { Workbench } from './workbench.ts';

export class Visit extends Workbench {
  static async open(session: Session, vm: string): Promise<Visit> {
    const debuggee = await Debuggee.attach(session, vm);
    const visit = new Visit(session, new Store(newProject(debuggee.machine.name, [])));
    visit.hold(debuggee);
    visit.adopt(debuggee);
    return visit;
  }

  close(): void {
    this.hold(undefined);
  }

  protected provide(): Promise<Debuggee> {
    const debuggee = this.debuggee.value;
    if (debuggee) return Promise.resolve(debuggee);
    return Promise.reject(new Error('this VM has ended: go back to your own debugger'));
  }
}
