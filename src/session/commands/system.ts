import { Failure } from '../../base/errors.js';
import { isInstalled } from '../../base/paths.js';
import { runProgram } from '../../base/programs.js';
import { shellWithValues, userShell } from '../../base/shell.js';
import type { SystemCommands } from '../../script/host.js';
import type { Controller } from '../controller.js';

export function systemCommands(controller: Controller): SystemCommands {
  const { session, dialer } = controller;
  const { display, carrier } = session;

  /** Returns false if the user would rather stay. */
  const endCall = async (): Promise<boolean> => {
    const choices = [
      { key: 'Y', label: 'Yes, hang up and exit' },
      { key: 'N', label: carrier.isPort ? 'No, exit and leave the call up' : 'No, stay' },
    ];
    const answer = await session.seat.choose({ title: 'Hang up?', choices, hint: 'Esc stays' });
    if (answer === 'Y') await dialer.hangUp().catch(() => {});
    return answer === 'Y' || (answer === 'N' && carrier.isPort);
  };

  return {
    set: (changes) => session.adjust(changes),
    async run(words, how) {
      if (how === 'pause' || how === 'plain') return session.seat.runProgram(words, how === 'pause');
      if (how !== 'lend-port' || !session.link?.lend)
        return runProgram(words, 'ignore', how === 'background');
      let status = 1;
      await session.link.lend(async () => void (status = await runProgram(words, 'ignore')));
      return status;
    },
    shell: () => session.seat.runProgram([userShell()], false),
    async edit(path) {
      const editor =
        process.env.VISUAL || process.env.EDITOR || ['editor', 'nano', 'vi', 'notepad.exe'].find(isInstalled);
      if (!editor) throw new Failure('There is no editor; set the variable EDITOR.');
      await session.seat.runProgram(
        shellWithValues([`${editor} `, { value: path.replace(/^[-+]/, './$&') }]),
        false,
      );
    },
    openLog: (path, format) => (display.openLog(path, format), session.seat.changed()),
    closeLog: () => (display.closeLog(), session.seat.changed()),
    writeLog: (text) => display.writeLog(Buffer.from(text)),
    async exit(status, ask) {
      // A cable has no call to end.
      const isCall = carrier.isPresent && !(carrier.isPort && dialer.isDirect);
      if (!ask || !isCall || !session.seat.hasScreen || (await endCall())) await controller.exit(status);
    },
    cancel() {
      if (controller.job) controller.job.cancel();
      else if (dialer.progress) dialer.progress.stop();
      else if (!controller.paster.cancel()) session.seat.dismiss();
    },
  };
}
