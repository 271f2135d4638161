import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isInstalled } from '../base/paths.js';
import { splitWords } from '../base/substitute.js';
import type { Tone } from '../terminal/music.js';

const SAMPLE_RATE = 22050;
const [SILENCE, AMPLITUDE] = [128, 20];
const WAV_HEADER_SIZE = 44;
const MAX_PIECE_SECONDS = 30;
/** A remote that sends music faster than it plays loses the excess. */
const MAX_QUEUED_TONES = 10_000;
const PLAYERS = ['pw-play', 'paplay', 'aplay -q', 'afplay', 'play -q'];

/** A WAV file of square waves, which is what a PC's speaker made. */
export function synthesise(tones: readonly Tone[]): Buffer {
  const counts = tones.map(({ seconds }) => Math.round(Math.min(seconds, MAX_PIECE_SECONDS) * SAMPLE_RATE));
  const total = counts.reduce((sum, count) => sum + count, 0);
  const wav = Buffer.alloc(WAV_HEADER_SIZE + total, SILENCE);
  wav.write('RIFF....WAVEfmt \x10\0\0\0\x01\0\x01\0........\x01\0\x08\0data', 'latin1');
  wav.writeUInt32LE(wav.length - 8, 4);
  wav.writeUInt32LE(SAMPLE_RATE, 24);
  wav.writeUInt32LE(SAMPLE_RATE, 28);
  wav.writeUInt32LE(total, 40);
  let at = WAV_HEADER_SIZE;
  tones.forEach(({ hertz }, n) => {
    for (let i = 0; hertz > 0 && i < counts[n]; i++) {
      wav[at + i] = SILENCE + (Math.floor((2 * i * hertz) / SAMPLE_RATE) % 2 ? -AMPLITUDE : AMPLITUDE);
    }
    at += counts[n];
  });
  return wav;
}

/** Plays tones in order, in the background, through the system's player. Silent where there is none. */
export class Speaker {
  private queue: Tone[] = [];
  private playing?: { child: ChildProcess; folder: string };
  private installed?: string[];

  /** `player` is a command that takes a WAV file, or empty to look for one. */
  play(tones: readonly Tone[], player: string): void {
    const command =
      player || (this.installed ??= PLAYERS.filter((known) => isInstalled(known.split(' ')[0])))[0];
    if (!command || this.queue.length > MAX_QUEUED_TONES) return;
    this.queue.push(...tones);
    if (!this.playing) this.playNext(splitWords(command));
  }

  stop(): void {
    this.queue = [];
    this.playing?.child.kill();
    if (this.playing) rmSync(this.playing.folder, { recursive: true, force: true });
  }

  private playNext([program, ...args]: string[]): void {
    let seconds = 0;
    const count = this.queue.findIndex((tone) => (seconds += tone.seconds) > MAX_PIECE_SECONDS) + 1;
    const piece = this.queue.splice(0, count || this.queue.length);
    if (piece.length === 0) return;
    try {
      const folder = mkdtempSync(join(tmpdir(), 'rbcomm-'));
      const file = join(folder, 'tune.wav');
      writeFileSync(file, synthesise(piece));
      const child = spawn(program, [...args, file], { stdio: 'ignore' }).on('error', () => {});
      this.playing = { child, folder };
      child.on('close', () => {
        rmSync(folder, { recursive: true, force: true });
        this.playing = undefined;
        this.playNext([program, ...args]);
      });
    } catch {
      // Music is never worth interrupting a session for.
    }
  }
}
