/** Writes as much as the system will take at once, and returns how much. Throws if the line is gone. */
type TryWrite = (bytes: Uint8Array) => number;

/** Output for a descriptor that must never block. The owner calls `flush` when there may be room again. */
export class OutputQueue {
  backlog = 0;
  private chunks: Uint8Array[] = [];
  private waiting: (() => void)[] = [];

  constructor(
    private readonly tryWrite: TryWrite,
    private readonly onBlocked: (progressed: boolean) => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  write(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.backlog += bytes.length;
    if (this.chunks.push(bytes) === 1) this.flush();
  }

  flush(): void {
    const before = this.backlog;
    try {
      while (this.chunks.length > 0) {
        const chunk = this.chunks[0];
        const written = this.tryWrite(chunk);
        if (written === 0) return this.onBlocked(this.backlog < before);
        this.backlog -= written;
        if (written === chunk.length) this.chunks.shift();
        else this.chunks[0] = chunk.subarray(written);
      }
    } catch (error) {
      this.onError(error);
    }
    this.discard();
  }

  discard(): void {
    this.chunks = [];
    this.backlog = 0;
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  drained(): Promise<void> {
    return this.backlog === 0 ? Promise.resolve() : new Promise((resolve) => this.waiting.push(resolve));
  }
}

/** Runs a read or write on a non-blocking descriptor; undefined means "not now". */
export function unlessBusy(action: () => number): number | undefined {
  // A flood meets EAGAIN thousands of times a second, and the stack trace is most of an error's cost.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return action();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EAGAIN' || code === 'EINTR') return undefined;
    throw error;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
