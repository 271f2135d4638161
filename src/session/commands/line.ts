import { Alarm, sleep } from '../../base/clock.js';
import { Failure } from '../../base/errors.js';
import type { LineCommands } from '../../script/host.js';
import type { Controller } from '../controller.js';

const PULSE_MS = 200;

export function lineCommands(controller: Controller): LineCommands {
  const { session } = controller;
  const { carrier, router } = session;
  const howToSend = (text: string): 'secret' | 'typed' => (text === controller.secret ? 'secret' : 'typed');
  return {
    sendText: (text, echo = true) =>
      session.send(session.terminal.encode(text), echo ? howToSend(text) : 'unechoed'),
    sendPaced(text) {
      const bytes = session.terminal.encode(text);
      if (session.settings.charDelayMs === 0 || !session.link)
        return void session.send(bytes, howToSend(text));
      return controller.paster.type(
        bytes,
        { sendNewline: 'cr', pacePrompt: '', lineDelayMs: 0 },
        howToSend(text),
      );
    },
    async sendBreak(ms = session.settings.breakMs) {
      const link = session.requireLink();
      if (!link.sendBreak) throw new Failure('This kind of connection has no break signal.');
      await link.sendBreak(ms);
    },
    async setModemLine(name, how) {
      const link = session.requireLink();
      if (!link.setModemLine) throw new Failure('This kind of connection has no modem lines.');
      const before = (await link.modemLines!())?.[name] ?? true;
      await link.setModemLine(name, how === 'on' || (how !== 'off' && !before));
      if (how === 'pulse') await sleep(session.clock, PULSE_MS).then(() => link.setModemLine!(name, before));
      await carrier.refresh();
    },
    isOnline: async () => (carrier.lines && (await carrier.refresh()), carrier.isPresent),
    discardReceived: () => router.discard(),
    discardUnsent: () => session.link?.discardOutput?.(),
    async idle() {
      const { idleSeconds, idleText } = session.settings;
      const nudge: Alarm = new Alarm(session.clock, () => {
        session.send(session.terminal.encode(idleText));
        nudge.set(idleSeconds * 1000);
      });
      nudge.set(idleSeconds * 1000);
      await session.seat.awaitKey(
        `Idle: keeping the call alive every ${idleSeconds} seconds. Press any key to stop.`,
      );
      nudge.cancel();
    },
    translate(direction, table) {
      if (direction === 'send') session.sendTable = table;
      else router.table = table;
    },
    mute(what, on) {
      if (what === 'sending') session.sendingMuted = on;
      else session.display.muted = on;
    },
  };
}
