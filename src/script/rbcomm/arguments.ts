import { alternatives } from '../../base/format.js';
import type { Place } from '../diagnostics.js';

export interface Token extends Place {
  kind: 'word' | 'string' | 'character' | 'functions' | 'unclosed';
  value: string;
  written: string;
}

/** One kind of argument. */
export interface Parameter<T> {
  /** Completes "X needs ...". */
  expected: string;
  /** Undefined if the token will not do. `keyNamed` knows the file's #DEFKEYs. */
  read(token: Token, keyNamed: (name: string) => string | undefined): T | undefined;
  /** Where the argument may be left out. */
  fallback?: T;
}

export const text: Parameter<string> = {
  expected: 'a string in double quotes',
  read: ({ kind, value }) => (kind === 'string' ? value : undefined),
};

export function number(min: number, max: number): Parameter<number> {
  return {
    expected: `a number from ${min} to ${max}`,
    read: ({ kind, value }) =>
      kind === 'word' && /^\d+$/.test(value) && +value >= min && +value <= max ? +value : undefined,
  };
}

export function oneOf<const T extends string>(...words: T[]): Parameter<T> {
  return {
    expected: alternatives(words),
    read: ({ kind, value }) => words.find((word) => kind === 'word' && word === value.toUpperCase()),
  };
}

export function either<A, B>(first: Parameter<A>, second: Parameter<B>): Parameter<A | B> {
  return {
    expected: `${first.expected}, or ${second.expected}`,
    read: (token, keyNamed) => first.read(token, keyNamed) ?? second.read(token, keyNamed),
  };
}

export function optional<T>(parameter: Parameter<T>, fallback: T): Parameter<T> {
  return { ...parameter, fallback };
}

export const onOff: Parameter<boolean> = {
  expected: 'ON or OFF',
  read: ({ kind, value }) => (kind === 'word' && /^(on|off)$/i.test(value) ? value.length === 2 : undefined),
};

export const character: Parameter<string> = {
  expected: "a character in single quotes, such as 'Z', or its ASCII value",
  read(token, keyNamed) {
    const code = number(0, 255).read(token, keyNamed);
    return token.kind === 'character'
      ? token.value
      : code === undefined
        ? undefined
        : String.fromCharCode(code);
  },
};

export const key: Parameter<string> = {
  expected: 'a key name',
  read: ({ kind, value }, keyNamed) => (kind === 'word' ? keyNamed(value) : undefined),
};

const DAY = 86_400;

/** In seconds. */
export const duration: Parameter<number> = {
  expected: 'seconds, minutes:seconds or hours:minutes:seconds, up to 24 days',
  read({ kind, value }) {
    if (kind !== 'word' || !/^\d+(:\d+){0,2}$/.test(value)) return undefined;
    const seconds = value.split(':').reduce((sum, part) => sum * 60 + Number(part), 0);
    return seconds <= 24 * DAY ? seconds : undefined;
  },
};

/** Seconds after midnight. */
export const timeOfDay: Parameter<number> = {
  expected: 'a time of day, hh:mm or hh:mm:ss',
  read({ kind, value }) {
    const match = kind === 'word' && /^([01]?\d|2[0-3]):([0-5]?\d)(?::([0-5]?\d))?$/.exec(value);
    return match ? +match[1] * 3600 + +match[2] * 60 + +(match[3] ?? 0) : undefined;
  },
};
