import { once } from 'node:events';
import { connect } from 'node:net';
import { atMost, systemClock } from '../base/clock.js';
import { errorCode, Failure, reasonOf } from '../base/errors.js';
import type { Link, LinkEvents } from './link.js';
import { StreamLink } from './stream-link.js';

const CONNECT_TIMEOUT_MS = 30_000;
const KEEP_ALIVE_MS = 60_000;
const FAREWELL_MS = 200;

export interface Address {
  host: string;
  port: number;
}

export function cannotConnect({ host, port }: Address, error: unknown): Failure {
  const unknown = errorCode(error) === 'ENOTFOUND' || errorCode(error) === 'EAI_AGAIN';
  return new Failure(
    `Cannot connect to ${host} port ${port}: ${unknown ? 'the name was not found' : reasonOf(error)}.`,
  );
}

export async function openTcp(
  { host, port }: Address,
  signal: AbortSignal | undefined,
  events: LinkEvents,
): Promise<Link> {
  let open = true;
  const buffer = Buffer.allocUnsafeSlow(1 << 16);
  const callback = (count: number): boolean => {
    if (open) events.data(buffer.subarray(0, count));
    return true;
  };
  const socket = connect({ host, port, onread: { buffer, callback } });
  socket.setTimeout(CONNECT_TIMEOUT_MS, () => socket.destroy(new Error('no answer')));
  try {
    await once(socket, 'connect', { signal });
  } catch (error) {
    socket.destroy();
    throw cannotConnect({ host, port }, error);
  }
  socket.setTimeout(0).setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);

  const lost = (reason: string): void => {
    if (!open) return;
    open = false;
    socket.destroy();
    events.closed(reason);
  };
  socket.on('error', (error) => lost(`The connection to ${host} was lost: ${reasonOf(error)}.`));
  socket.on('end', () => lost(`${host} closed the connection.`));
  return new StreamLink(socket, socket, true, async () => {
    // Closing with input unread resets the connection, which can cost the host our last bytes.
    const polite = open && socket.writableLength === 0;
    open = false;
    if (polite)
      await atMost(
        systemClock,
        FAREWELL_MS,
        new Promise((done) => socket.end().resume().once('close', done)),
      );
    socket.destroy();
  });
}
