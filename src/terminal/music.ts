export interface Tone {
  /** 0 for silence. */
  hertz: number;
  seconds: number;
}

const SEMITONES: Record<string, number> = { C: 0, D: 2, E: 4, F: 5, G: 7, A: 9, B: 11 };
const SOUNDING: Record<string, number> = { N: 7 / 8, L: 1, S: 3 / 4 };
const TICKS_PER_SECOND = 18.2;

export interface Scale {
  /** The pitch of C in octave 0. */
  lowestHertz: number;
  topOctave: number;
}

/** BASIC's PLAY, which ANSI music uses: O2 A is 440 Hz. */
const BASIC_SCALE: Scale = { lowestHertz: 65.406, topOctave: 6 };

function within(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

/** Reads PLAY strings. Octave, length, tempo and style carry over, since tunes come in many pieces. */
export class Tune {
  private octave = 4;
  private length = 4;
  private tempo = 120;
  private sounding = SOUNDING.N;

  constructor(private readonly scale: Scale = BASIC_SCALE) {}

  read(playString: string): Tone[] {
    const text = playString.toUpperCase().replace(/\s/g, '');
    const soundCode = /^(?:M[FB])?([\d.]*);([\d.]*)(?:;(\d*)(?:;\d*(?:;(-?\d*))?)?)?/.exec(text);
    if (soundCode) {
      const [hertz, ticks, cycles, variation] = soundCode.slice(1).map((field) => Number(field) || 0);
      return Array.from({ length: within(cycles, 1, 100) }, (_, n) => ({
        hertz: within(hertz + n * variation, 0, 20000),
        seconds: Math.min(ticks, 255) / TICKS_PER_SECOND,
      }));
    }
    const commands = text.matchAll(/M([FBNLS])|([A-G])([#+-]?)(\d*)(\.*)|([LNOPT<>])(\d*)(\.*)/g);
    return [...commands].flatMap(([, style, note, accidental, length, dots, letter, number, moreDots]) => {
      if (style) this.sounding = SOUNDING[style] ?? this.sounding;
      if (letter) return this.command(letter, number, moreDots);
      if (!note) return [];
      const semitone = SEMITONES[note] + (accidental === '-' ? -1 : accidental ? 1 : 0);
      return this.note(this.octave * 12 + semitone, Number(length), dots);
    });
  }

  private command(letter: string, digits: string, dots: string): Tone[] {
    const number = Number(digits);
    const { topOctave } = this.scale;
    if (letter === 'P') return this.note(undefined, number, dots);
    if (letter === 'N')
      return this.note(number > 0 ? Math.min(number, topOctave * 12 + 12) - 1 : undefined, 0, dots);
    if (letter === 'L' && number > 0) this.length = Math.min(number, 64);
    if (letter === 'T' && digits) this.tempo = within(number, 32, 255);
    if (letter === 'O' && digits) this.octave = Math.min(number, topOctave);
    if (letter === '<' || letter === '>')
      this.octave = within(this.octave + (letter === '>' ? 1 : -1), 0, topOctave);
    return [];
  }

  private note(semitone: number | undefined, length: number, dots: string): Tone[] {
    const slot = (240 / (this.tempo * (Math.min(length, 64) || this.length))) * (2 - 0.5 ** dots.length);
    if (semitone === undefined) return [{ hertz: 0, seconds: slot }];
    const tone = { hertz: this.scale.lowestHertz * 2 ** (semitone / 12), seconds: slot * this.sounding };
    return this.sounding < 1 ? [tone, { hertz: 0, seconds: slot - tone.seconds }] : [tone];
  }
}
