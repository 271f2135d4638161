import { UsageError } from '../base/errors.js';
import { expandFileSpecs } from '../base/file-specs.js';
import { expandHome } from '../base/paths.js';
import { methodNamed, needsName, takesSeveralFiles, titleOf } from '../session/methods.js';
import { receiveFiles, sendFiles } from '../session/transfers.js';
import { diskUpload } from '../transfer/disk-upload.js';
import type { Options } from './options.js';
import { linkOf, runDriver, wire } from './wiring.js';

interface TransferOptions extends Options {
  protocol: string;
  resume?: boolean;
  delete?: boolean;
  dir?: string;
  overwrite?: boolean;
}

export function send(specs: string[], options: TransferOptions): Promise<number> {
  const { controller } = wire(options);
  const method = methodNamed(options.protocol, controller.session.settings, 'send');
  const uploads = expandFileSpecs(specs).map((path) => diskUpload(path, { deleteAfter: options.delete }));
  if (uploads.length > 1 && !takesSeveralFiles(method))
    throw new UsageError(
      `${titleOf(method)} sends one file at a time, not ${uploads.length}; use ymodem or zmodem.`,
    );
  return runDriver(
    controller,
    linkOf(options),
    async () => (await sendFiles(controller, method, uploads, { resume: options.resume })).succeeded,
  );
}

export function receive(name: string | undefined, options: TransferOptions): Promise<number> {
  const { controller } = wire(options, options.resume ? { resume: true } : {});
  const method = methodNamed(options.protocol, controller.session.settings, 'receive');
  if (!name && needsName(method))
    throw new UsageError(`${titleOf(method)} sends no file name; give the name to store the file under.`);
  const choices = {
    name,
    folder: options.dir && expandHome(options.dir),
    existing: options.overwrite ? ('overwrite' as const) : undefined,
  };
  return runDriver(
    controller,
    linkOf(options),
    async () => (await receiveFiles(controller, method, choices)).succeeded,
  );
}
