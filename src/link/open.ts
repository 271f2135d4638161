import { shellWords } from '../base/shell.js';
import type { Link, LinkEvents, LinkOptions } from './link.js';
import type { Target } from './target.js';

/** Rejects with a Failure that says why. Each kind's native code is loaded only here. */
export async function openLink(target: Target, options: LinkOptions, events: LinkEvents): Promise<Link> {
  switch (target.kind) {
    case 'serial':
      return (await import('./serial.js')).openSerial(target.path, options.settings, events);
    case 'exec':
      return new (await import('./program.js')).ProgramLink(
        shellWords(target.command),
        options.terminal,
        events,
      );
    case 'tcp':
      return (await import('./tcp.js')).openTcp(target, options.signal, events);
    case 'telnet':
      return (await import('./telnet.js')).openTelnet(target, options, events);
    case 'rfc2217':
      return (await import('./rfc2217.js')).openRemotePort(target, options, events);
    case 'ssh':
      return (await import('./ssh.js')).openSsh(target, options, events);
  }
}
