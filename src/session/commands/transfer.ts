import { realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { Failure } from '../../base/errors.js';
import { expandFileSpecs } from '../../base/file-specs.js';
import { expandHome } from '../../base/paths.js';
import { splitWords } from '../../base/substitute.js';
import type { KermitCommands, TransferCommands, TransferRequest } from '../../script/host.js';
import { DiskStore, type StorePolicy } from '../../transfer/disk-store.js';
import { diskUpload } from '../../transfer/disk-upload.js';
import { type DszCommand, dszWordsOfTxzm, parseDsz } from '../../transfer/dsz-command.js';
import type { Direction, Job } from '../../transfer/job.js';
import { protocolNamed } from '../../transfer/protocols.js';
import type { Controller } from '../controller.js';
import {
  isDriver,
  type Method,
  methodNamed,
  methodsFor,
  needsName,
  takesSeveralFiles,
  titleOf,
} from '../methods.js';
import { newJob, perform, policyOf, receiveFiles, reportJob, sendFiles } from '../transfers.js';

const DSZ_RECEIVERS: Partial<Record<string, string[]>> = {
  zmodem: ['rz'],
  ymodem: ['rb'],
  'ymodem-g': ['rb', '-g'],
};

/** Returns whether every file went or came; as for DSZ, moving none is a failure. */
export async function runDszCommand(controller: Controller, command: DszCommand): Promise<boolean> {
  const { action, settings, resume } = command;
  const protocol = protocolNamed(command.protocol);
  const particulars = { settings: { ...settings, ...(controller.session.link?.line ?? {}) }, resume };
  let job: Job;
  if (action === 'receive') job = await receiveFiles(controller, protocol, command.policy, particulars);
  else if (action === 'send') {
    const paths = expandFileSpecs(command.specs);
    const outside =
      command.restricted &&
      paths.find((path) => !realpathSync(path).startsWith(realpathSync('.').replace(/[/\\]?$/, sep)));
    if (outside) throw new Failure(`${outside} is outside the current folder, which "restrict" forbids.`);
    const uploads = paths.map((path) =>
      diskUpload(path, { name: command.nameFor(path), deleteAfter: command.deleteAfter }),
    );
    job = await sendFiles(controller, protocol, uploads, particulars);
  } else throw new Failure('Only the transfer commands of DSZ can be given here.');
  return job.succeeded && job.files.some(({ outcome }) => outcome === 'done');
}

function storeChoices({ files, folder, existing, deletePartial }: TransferRequest): Partial<StorePolicy> {
  return { name: files && expandHome(files[0]), folder, existing, deletePartial };
}

export function transferCommands(controller: Controller): TransferCommands {
  const { session } = controller;

  /** `ctrl` is set if the user chose it with Ctrl. */
  const chooseMethod = async (
    direction: Direction,
  ): Promise<{ method: Method; ctrl: boolean } | undefined> => {
    const methods = methodsFor(session.settings, direction, controller.engine.program.overrides);
    const choices = methods.map((method) => ({ key: method.letter.toUpperCase(), label: titleOf(method) }));
    const menu =
      direction === 'send'
        ? { title: 'Send', hint: 'With Ctrl: delete once sent' }
        : { title: 'Receive', hint: 'With Ctrl: give options' };
    const answer = await session.seat.choose({ ...menu, choices, takesCtrl: true });
    const method = methods.find(({ letter }) => letter.toUpperCase() === answer?.at(-1));
    return method && { method, ctrl: answer!.length > 1 };
  };
  const named = (protocol: string, direction: Direction): { method: Method; ctrl: boolean } => ({
    method: methodNamed(protocol, session.settings, direction, controller.engine.program.overrides),
    ctrl: false,
  });

  const choosingUpload = <T>(choice: Promise<T>): Promise<T> => {
    controller.isChoosingUpload = true;
    return choice.finally(() => (controller.isChoosingUpload = false));
  };

  // Given a protocol and files, these borrow the line before they first wait, so that no byte goes to the screen instead.
  return {
    async send(request) {
      controller.requireLine();
      const chosen = request.protocol
        ? named(request.protocol, 'send')
        : await choosingUpload(chooseMethod('send'));
      if (!chosen) return false;
      const { method } = chosen;
      const deletes = request.deleteAfter || chosen.ctrl;
      const title = `Send by ${titleOf(method)}${deletes ? ', then delete' : ''}`;
      const paths = request.files
        ? expandFileSpecs(request.files)
        : await choosingUpload(session.seat.pickFiles(title, takesSeveralFiles(method), request.folder));
      if (!paths?.length) return false;
      const doomed = new Set(
        !deletes ? [] : request.files ? expandFileSpecs(request.files.slice(0, 1)) : paths,
      );
      const uploads = paths.map((path) =>
        diskUpload(path, {
          name: paths.length === 1 ? request.sendAs : undefined,
          deleteAfter: doomed.has(path),
        }),
      );
      return (await sendFiles(controller, method, uploads, request)).succeeded;
    },

    async receive(request) {
      controller.requireLine();
      const chosen = request.protocol ? named(request.protocol, 'receive') : await chooseMethod('receive');
      if (!chosen) return false;
      const { method } = chosen;
      const dszWords = isDriver(method) ? undefined : DSZ_RECEIVERS[method.name];
      const isCapture = !isDriver(method) && method.name === 'ascii' && request.protocol !== 'ascii';
      let { files } = request;
      if (!files && (needsName(method) || request.askForParameters || chosen.ctrl)) {
        const question = dszWords
          ? {
              title: 'Options, folder or name',
              prompt: '-y overwrite  -n if newer  -p skip existing  -r resume',
            }
          : { title: isCapture ? 'Capture to file' : 'Receive as' };
        const text = await session.seat.ask({ ...question, kind: 'path' });
        if (text === undefined || (!text && needsName(method))) return false;
        files = !text ? undefined : dszWords ? splitWords(text) : [text];
      }
      if (isCapture) return (session.display.openLog(expandHome(files![0])), true);
      const parameters =
        dszWords &&
        files &&
        parseDsz([...dszWords, ...files], { DIRRX: policyOf(controller, request).folder }).policy;
      const choices = parameters
        ? { ...parameters, resume: parameters.resume || session.settings.resume }
        : storeChoices({ ...request, files });
      const job = await receiveFiles(controller, method, choices, request);
      return (
        job.succeeded &&
        !(request.existing === 'skip' && job.files.some(({ outcome }) => outcome === 'skipped'))
      );
    },

    async runDsz([program, ...args]) {
      return runDszCommand(
        controller,
        parseDsz(/txzm/i.test(program) ? dszWordsOfTxzm(args) : args, process.env),
      );
    },
    setAutoStart: (on) => controller.setAutoStart(on),
  };
}

export function kermitCommands(controller: Controller): KermitCommands {
  const { session } = controller;
  const kermit = protocolNamed('kermit');
  return {
    askServer: (command, request) =>
      controller.withLine(async (channel) => {
        const { requestOfServer } = await import('../../transfer/kermit/client.js');
        const job = newJob(controller, channel, kermit, 'receive', request);
        const store = new DiskStore(policyOf(controller, storeChoices(request)));
        let text: string | undefined;
        await perform(
          controller,
          job,
          async () => void (text = await requestOfServer(job, command, store)),
          true,
        );
        return job.succeeded ? text : undefined;
      }),

    serve: (enabled, request) =>
      controller.withLine(async (channel) => {
        const [{ serveKermit }, { FolderServices }] = await Promise.all([
          import('../../transfer/kermit/server.js'),
          import('../../transfer/kermit/folder-services.js'),
        ]);
        let hide = (): void => {};
        const nextJob = (): Job => {
          hide();
          const job = (controller.job = newJob(controller, channel, kermit, 'receive', request));
          job.message = 'Serving. Waiting for a command.';
          hide = session.seat.showTransfer(job);
          return job;
        };
        try {
          return await serveKermit(nextJob, new FolderServices('.', enabled, storeChoices(request)), (job) =>
            reportJob(controller, job),
          );
        } finally {
          controller.job = undefined;
          hide();
        }
      }),

    async visitTerminal() {
      if (!session.seat.visitTerminal) throw new Failure('CONNECT needs a terminal, and "rbcomm kermit".');
      return session.seat.visitTerminal();
    },
  };
}
