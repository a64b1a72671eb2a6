// Reads cases as JSON, and prints the onsets that Strudel gives for each. It runs in the folder
// where Strudel is installed.
import { readFileSync } from 'node:fs';
import * as core from '@strudel/core';
import { mini } from '@strudel/mini';

const { cases, passes } = JSON.parse(readFileSync(0, 'utf8'));

const results = cases.map(({ lane, steps, chain }) => {
  // squelch keeps a note whole where Strudel splits it: at the end of a pass that is reversed, and
  // at the end of a mask's step. A case in which such a note meets one of those is left out.
  let splitsANote = false;
  const watched = (pattern, parts) =>
    pattern.withHap((hap) => {
      const [begin, end] = [hap.whole.begin.mul(parts), hap.whole.end.mul(parts)];
      splitsANote ||= end.gt(begin.floor().add(1));
      return hap;
    });
  const share = (text) => mini(text).fmap((count) => core.Fraction(count).div(steps));
  const hits = (text) => mini([...text].map((hit) => (hit === 'x' ? 1 : 0)).join(' ')).fast(core.Fraction(steps).div(text.length));
  const through = (links) => (pattern) => links.reduce(apply, pattern);
  function apply(pattern, [name, argument, inner]) {
    switch (name) {
      case 'rev': return watched(pattern, 1).rev();
      case 'palindrome': return watched(pattern, 1).palindrome();
      case 'fast': case 'slow': case 'ply': return pattern[name](mini(argument));
      case 'early': case 'late': return pattern[name](share(argument));
      // Strudel's own `iter` shows each pass of a choice n times.
      case 'iter': return pattern.early(core.slowcat(...Array.from({ length: +argument }, (_, k) => core.Fraction(k).div(+argument))));
      case 'transpose': return pattern.add(mini(argument));
      case 'mask': return watched(pattern, steps).mask(hits(argument));
      case 'struct': return pattern.struct(hits(argument));
      case 'every': return pattern.firstOf(+argument, through(inner));
      case 'last': return pattern.lastOf(+argument, through(inner));
      case 'layer': return pattern.superimpose(through(inner));
      case 'off': return pattern.off(core.Fraction(argument).div(steps), through(inner));
      case 'echo': return pattern.echoWith(3, core.Fraction(argument).div(steps), (copy) => copy);
    }
  }
  const haps = through(chain)(mini(lane)).queryArc(...passes).filter((hap) => hap.hasOnset());
  return splitsANote ? null : haps.map((hap) => [hap.whole.begin.mul(steps).valueOf(), hap.value]);
});
console.log(JSON.stringify(results));
