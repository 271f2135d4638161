import type { Driver } from '../base/settings.js';
import { eraseZmodemLeadIn } from '../terminal/note.js';
import {
  BPLUS_HOST,
  BPLUS_WAKE_UP_REPLY,
  KERMIT_SENDER,
  literalSignature,
  type Signature,
  ZMODEM_RECEIVER,
  ZMODEM_SENDER,
} from '../transfer/auto-start.js';
import type { Channel } from '../transfer/channel.js';
import { DiskStore } from '../transfer/disk-store.js';
import { diskUpload } from '../transfer/disk-upload.js';
import type { Upload } from '../transfer/files.js';
import { CANCEL_SEQUENCE } from '../transfer/job.js';
import { protocolNamed } from '../transfer/protocols.js';
import { skipDataInFlight } from '../transfer/run.js';
import {
  PUMA_STARTS,
  SUPERK_NAMES,
  SUPERK_PROTOCOLS,
  superkStart,
  unpublished,
} from '../transfer/unpublished.js';
import type { Controller } from './controller.js';
import { driverNamed, type Method, methodNamed } from './methods.js';
import { newJob, perform, policyOf, receiveOver, sendOver } from './transfers.js';

/** What to do with the line, which is borrowed from the signature on. */
type Reaction = (channel: Channel) => Promise<unknown>;

/** The remote's `rz` is waiting. The line is ours while the user chooses, so its repeats open no second picker. */
async function offerUpload(controller: Controller, channel: Channel): Promise<unknown> {
  const paths = await controller.session.seat.pickFiles('The remote is waiting for files (Zmodem)', true);
  if (paths)
    return sendOver(
      controller,
      channel,
      protocolNamed('zmodem'),
      paths.map((path) => diskUpload(path)),
    );
  channel.discardInput();
  channel.write(CANCEL_SEQUENCE);
  return skipDataInFlight(channel, true);
}

function serveBPlus(controller: Controller, channel: Channel): Promise<unknown> {
  const job = newJob(controller, channel, protocolNamed('bplus'), 'receive');
  const uploadFor = async (name: string): Promise<Upload | undefined> => {
    const [path] =
      (await controller.session.seat.pickFiles(`The host asks for ${name} (B Plus)`, false)) ?? [];
    return path ? diskUpload(path) : undefined;
  };
  const store = new DiskStore(policyOf(controller, { automatic: true }));
  return perform(controller, job, async () =>
    (await import('../transfer/bplus/terminal.js')).runBPlus(job, store, uploadFor),
  );
}

function reactions(controller: Controller): [Signature, Reaction][] {
  const { session } = controller;
  const { settings } = session;
  const download =
    (method: () => Method, name?: string): Reaction =>
    (channel) =>
      receiveOver(controller, channel, method(), { automatic: true, name });
  const usual = (letter: string) => (): Method =>
    methodNamed(letter, session.settings, 'receive', controller.engine.program.overrides);
  const foreign = (start: string, title: string, driverName: string): [Signature, Reaction] => {
    const driver = driverNamed(settings, title, 'receive') ?? driverNamed(settings, driverName, 'receive');
    const refuse: Reaction = (channel) => {
      channel.position += start.length;
      return Promise.reject(unpublished(title));
    };
    return [literalSignature(start), driver ? download(() => driver) : refuse];
  };
  const superk = Object.entries(SUPERK_NAMES).map(([letter, title]): [Signature, Reaction] => {
    const protocol = SUPERK_PROTOCOLS[letter];
    if (!protocol) return foreign(superkStart(letter), title, 'SuperK');
    const receive = download(() => protocolNamed(protocol));
    return [
      literalSignature(superkStart(letter)),
      (channel) => ((channel.position += superkStart(letter).length), receive(channel)),
    ];
  });
  const own = (driver: Driver): [Signature, Reaction] => [
    literalSignature(driver.autoStart),
    download(() => driver),
  ];
  const list: ([Signature, Reaction] | false)[] = [
    ...settings.drivers.filter(({ autoStart, receive }) => autoStart && receive).map(own),
    [ZMODEM_SENDER, download(usual('Z'))],
    // Without a user, a macro is about to send, and must find the receiver still waiting.
    session.seat.isAttended && [ZMODEM_RECEIVER, (channel) => offerUpload(controller, channel)],
    ...PUMA_STARTS.map((start) => foreign(start, 'Puma', 'MPt')),
    [KERMIT_SENDER, download(usual('E'))],
    ...superk,
    settings.bPlus && [BPLUS_HOST, (channel) => serveBPlus(controller, channel)],
    settings.bPlus && [
      literalSignature('\x05'),
      (channel) => Promise.resolve((channel.position++, channel.write(BPLUS_WAKE_UP_REPLY))),
    ],
  ];
  return list.filter((pair) => pair !== false);
}

/** Sets which of the remote's signatures start a transfer. One that does interrupts any macro, as a WHEN would. */
export function armAutoStart(controller: Controller, on: boolean): void {
  const { session, engine } = controller;
  const start = (signature: Signature, react: Reaction): void => {
    const before = controller.transfersMade;
    if (signature === ZMODEM_SENDER || signature === ZMODEM_RECEIVER)
      eraseZmodemLeadIn(session.display.screens.active);
    const work = session.withLine(react).then(() => true);
    const interruption = function* (): ReturnType<typeof engine.alarm> {
      yield* engine.attempt(() => work);
      if (controller.transfersMade > before) yield* engine.alarm();
    };
    engine.runtime.scheduler.start(interruption(), true);
  };
  const armed = on && session.settings.autoDownload ? reactions(controller) : [];
  session.router.detector.signatures = armed.map(([signature, react]) => ({
    signature,
    what: () => start(signature, react),
    isWanted:
      signature === ZMODEM_RECEIVER
        ? () => !engine.runtime.scheduler.isBusy && !controller.isChoosingUpload
        : undefined,
  }));
}
