import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Matcher } from '../../src/script/matcher.js';

/** Each match as "pattern@end", by the slow and obvious method. A pattern does not overlap itself. */
function expectedMatches(text, patterns) {
  const from = patterns.map(() => 0);
  const matches = [];
  for (let end = 1; end <= text.length; end++) {
    patterns.forEach((pattern, n) => {
      if (end - pattern.length < from[n] || !text.endsWith(pattern, end)) return;
      matches.push(`${n}@${end}`);
      from[n] = end;
    });
  }
  return matches;
}

function foundMatches(text, patterns, kind, chunkSize) {
  const matcher = new Matcher(kind);
  patterns.forEach((pattern, n) => matcher.add(Buffer.from(pattern), n));
  const matches = [];
  for (let at = 0; at < text.length;) {
    const chunk = Buffer.from(text.slice(at, at + chunkSize));
    const end = matcher.find(chunk);
    const taken = end < 0 ? chunk : chunk.subarray(0, end);
    at += taken.length;
    matches.push(...(matcher.advance(taken) ?? []).map((n) => `${n}@${at}`));
  }
  return matches;
}

test.each(['exact', 'caseless'])(
  '%s matching finds the same in chunks of any size, long ones included',
  (kind) => {
    const letters = (minLength, maxLength) =>
      fc.string({ unit: fc.constantFrom(...'abAB.'), minLength, maxLength });
    const fold = (text) => (kind === 'exact' ? text : text.toLowerCase());
    const filler = fc.nat(700).map((length) => 'xy'.repeat(length).slice(0, length));
    const scene = fc.array(letters(3, 9), { minLength: 1, maxLength: 4 }).chain((patterns) => {
      const piece = fc.oneof(filler, letters(1, 12), fc.constantFrom(...patterns));
      return fc.tuple(fc.constant(patterns), fc.array(piece, { minLength: 8, maxLength: 25 }));
    });
    fc.assert(
      fc.property(scene, fc.constantFrom(1, 7, 513, 600, 1 << 16), ([patterns, pieces], chunkSize) => {
        const text = pieces.join('');
        expect(foundMatches(text, patterns, kind, chunkSize)).toEqual(
          expectedMatches(fold(text), patterns.map(fold)),
        );
      }),
      { seed: 5, numRuns: 150 },
    );
  },
);
