import { defaultSettings } from '../../src/base/settings.js';
import { Channel } from '../../src/transfer/channel.js';
import { Job } from '../../src/transfer/job.js';
import { runJob } from '../../src/transfer/run.js';
import { FakeClock } from './clock.js';
import { seeded } from './files.js';

// Protocols load their code when first used, which must not happen while fake time is running.
await Promise.all(Object.values(import.meta.glob('../../src/transfer/**/*.ts')).map((load) => load()));

const PIECE = 256;

/** Two channels joined by a cable with a speed, a delay, and a chance for each byte of being changed or lost. */
export function simulatedLine({
  seed = 1,
  baud = 115200,
  delayMs = 2,
  noise = 0,
  loss = 0,
  alter = (bytes) => bytes,
  settings = {},
} = {}) {
  const clock = new FakeClock();
  const random = seeded(seed);
  const sent = [[], []];
  const wireFrom = (side) => {
    let queue = Buffer.alloc(0);
    let waiting = [];
    let busy = false;
    const pump = () => {
      const piece = queue.subarray(0, PIECE);
      queue = queue.subarray(PIECE);
      busy = piece.length > 0;
      if (queue.length === 0) for (const resolve of waiting.splice(0)) resolve();
      if (!busy) return;
      const damaged = [...piece].flatMap((byte) =>
        random() < loss ? [] : random() < noise ? byte ^ (1 + random() * 255) : byte,
      );
      const ms = (piece.length * 10_000) / baud;
      clock.after(ms + delayMs, () => ends[1 - side].push(alter(Buffer.from(damaged), side)));
      clock.after(ms, pump);
    };
    return {
      reliable: false,
      line: { ...defaultSettings(), baud },
      get backlog() {
        return queue.length;
      },
      write(bytes) {
        sent[side].push(Buffer.from(bytes));
        queue = Buffer.concat([queue, bytes]);
        if (!busy) pump();
      },
      drained: () =>
        queue.length === 0 ? Promise.resolve() : new Promise((resolve) => (waiting = [...waiting, resolve])),
      discardOutput: () => void (queue = Buffer.alloc(0)),
      pause() {},
      resume() {},
    };
  };
  const ends = [0, 1].map((side) => new Channel(wireFrom(side), clock));
  const jobs = ['send', 'receive'].map(
    (direction, side) => new Job('Test', direction, ends[side], { ...defaultSettings(), ...settings }),
  );
  return {
    clock,
    sender: jobs[0],
    receiver: jobs[1],
    sentBy: (job) => Buffer.concat(sent[jobs.indexOf(job)]),
    /** Runs both ends to their conclusions. */
    run: (send, receive) =>
      clock.finish(
        Promise.all([runJob(jobs[0], () => send(jobs[0])), runJob(jobs[1], () => receive(jobs[1]))]),
      ),
  };
}

/** Keeps finished downloads, in order, in `files`. */
export function memoryStore() {
  const files = [];
  return {
    files,
    accept({ name }) {
      const parts = [];
      const finish = () => (files.push({ name, bytes: Buffer.concat(parts) }), name);
      return { name, resume() {}, write: (bytes) => parts.push(Buffer.from(bytes)), finish, abandon() {} };
    },
  };
}

/** As Xmodem delivers it: filled out with ^Z to a whole number of short blocks, or of long ones. */
export function isPadded(received, original) {
  const tail = received.subarray(original.length);
  return (
    received.subarray(0, original.length).equals(original) &&
    tail.length < 1024 &&
    tail.every((byte) => byte === 0x1a)
  );
}
