import { basename } from 'node:path';
import { twoDigits } from '../base/format.js';
import { describeLineSettings } from '../base/line-settings.js';
import { fit, padTo, textWidth } from '../base/width.js';
import type { Controller } from '../session/controller.js';

export const MINUTE_MS = 60_000;

/** Why output is not leaving, if it is not. */
function outputState({ session, paster, job }: Controller): string {
  const { settings, carrier, link } = session;
  if (link && settings.flow === 'rtscts' && carrier.lines?.cts === false) return 'Output waits for CTS';
  const record = job?.leavesScreen ? job.current : undefined;
  const fraction = paster.fraction ?? (record && record.position / (record.size || 1));
  const held =
    link &&
    link.backlog > 0 &&
    !session.router.isTaken &&
    (settings.flow === 'xonxoff' ? 'Output held by XOFF' : 'Output held');
  return fraction === undefined
    ? held || ''
    : `${held || 'Sending'} ${Math.floor(fraction * 100)}%, Esc cancels`;
}

function connectionState({ session, onlineSince }: Controller): string {
  const { state } = session.connection;
  if (state !== 'open')
    return { closed: 'Offline, Enter connects', opening: 'Connecting', waiting: 'Disconnected, waiting' }[
      state
    ];
  const minutes = Math.floor((session.clock.now() - onlineSince!) / MINUTE_MS);
  return `${session.carrier.isPresent ? 'Online' : 'Open'} ${Math.floor(minutes / 60)}:${twoDigits(minutes % 60)}`;
}

/** The line under the terminal. When it does not fit, the parts that matter least go first. */
export function statusLine(controller: Controller, columns: number): string {
  const { session, engine } = controller;
  const { settings, display, carrier, link } = session;
  const { lines } = carrier;
  const flags = [
    engine.runtime.scheduler.isBusy && 'MACRO',
    display.showsHex && 'HEX',
    session.echoesLocally && 'ECHO',
    settings.verbose && 'VERBOSE',
    session.terminal.modes.doorway && 'DOORWAY',
    display.screens.visibleNumber > 1 && `SCREEN ${display.screens.visibleNumber}`,
  ];
  const name = session.entry?.name ?? session.connection.target.replace(/^\w+:\/\//, '');
  const partsAt = (least: number): [text: string | false | undefined, importance: number][] => [
    [fit(name, least > 3 ? 14 : Math.max(22, columns >> 2), name.startsWith('/') ? 'end' : 'start'), 6],
    [link?.line && describeLineSettings(link.line), 5],
    [settings.emulation, 1],
    [connectionState(controller), 8],
    [
      lines &&
        (['dtr', 'rts', 'cts', 'dsr', 'dcd'] as const)
          .filter((name) => lines[name])
          .join(' ')
          .toUpperCase(),
      3,
    ],
    [display.log && (least > 2 ? 'LOG' : `LOG ${fit(basename(display.log.path), 16)}`), 7],
    [flags.filter(Boolean).join(' '), 7],
    [outputState(controller), 9],
  ];
  const prefix = settings.prefix.replace(/^(ctrl[-+]|c-|\^)/i, 'Ctrl-');
  const helps = [
    `F1 help  ${prefix} or Alt: K menu, X exit `,
    `F1 help  ${prefix} = Alt `,
    `F1  ${prefix.replace('Ctrl-', '^')}=Alt `,
  ];
  for (let least = 0; ; least++) {
    const left = ` ${partsAt(least)
      .flatMap(([text, importance]) => (text && importance >= least ? text : []))
      .join(' │ ')} `;
    const help = helps.slice(0, least > 1 ? 3 : 2).find((text) => textWidth(left + text) < columns);
    if (help || least === 9) return padTo(left, columns - (help?.length ?? 0)) + (help ?? '');
  }
}
