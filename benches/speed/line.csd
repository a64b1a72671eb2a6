; The notes of line.acid, with no more than an oscillator, a saturating ladder and a cutoff sweep.
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
giKeys ftgen 0, 0, 16, -2, 36, 36, 36, 48, 36, 36, 39, 36, 31, 36, 46, 48, 36, 36, 39, 43

instr 1
  kStep = 16 * phasor:k(130 / 240)
  aSaw vco2 0.5, cpsmidinn(table:k(kStep, giKeys))
  aOut diode_ladder aSaw, 3400 - 2800 * frac(kStep), 15, 2, 2
  outs aOut, aOut
endin
</CsInstruments>
<CsScore>
i 1 0 120
</CsScore>
</CsoundSynthesizer>
