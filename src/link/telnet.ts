import type { Link, LinkEvents, LinkOptions } from './link.js';
import { openTcp } from './tcp.js';
import type { Address } from './tcp.js';
import { TelnetCodec, type TelnetExtension } from './telnet-codec.js';

/** A server that asks questions faster than it reads the answers gets no more. */
const MAX_BACKLOG_FOR_REPLIES = 4 << 20;

/** telnetd sends the IAC before this as urgent data whenever output is flushed, and Node cannot read urgent data. */
const DATA_MARK = 0xf2;

export async function openTelnet(address: Address, options: LinkOptions, events: LinkEvents): Promise<Link> {
  return (await connectTelnet(address, options, events)).link;
}

export async function connectTelnet(
  address: Address,
  options: LinkOptions,
  events: LinkEvents,
  extension?: TelnetExtension,
): Promise<{ link: Link; codec: TelnetCodec }> {
  const send = (bytes: Uint8Array): void => void (tcp.backlog < MAX_BACKLOG_FOR_REPLIES && tcp.write(bytes));
  const codec = new TelnetCodec(send, { ...options.terminal }, extension);
  const tcp = await openTcp(address, options.signal, {
    data(bytes) {
      const data = codec.decode(bytes);
      if (data.length > 0) events.data(data);
    },
    closed: (reason) => events.closed(reason),
  });
  codec.start();
  const link: Link = {
    reliable: true,
    strayByte: DATA_MARK,
    get backlog() {
      return tcp.backlog;
    },
    get wantsLocalEcho() {
      return codec.echoRefused;
    },
    get altersControls() {
      return !codec.isBinary;
    },
    write: (bytes, binary) => tcp.write(codec.encode(bytes, binary)),
    drained: () => tcp.drained(),
    pause: () => tcp.pause(),
    resume: () => tcp.resume(),
    close: () => tcp.close(),
    resize: (columns, rows) => codec.resize(columns, rows),
    sendBreak: () => Promise.resolve(codec.sendBreak()),
  };
  return { link, codec };
}
