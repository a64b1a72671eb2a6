" squelch songs. Instruments, effects, transforms and parameters are known by their place, not by name.
if exists('b:current_syntax')
  finish
endif

syntax case ignore

" Of two rules that match at one place, the later wins.
syntax match acidWord /[^][[:space:]()<>,|^~@!*?="]\+/ contained
syntax match acidNumber /[-+]\=\.\=\d[[:alnum:].\/%]*/ contained
syntax match acidModulator /\a\a\a\+\ze(/ contained
syntax region acidText start=/["“„]/ skip=/\\./ end=/["”]/ oneline contained
syntax match acidComment /\S\@1<!#.*/ contains=@Spell
syntax cluster acidValues contains=acidWord,acidNumber,acidModulator,acidText,acidComment

syntax match acidHit /[xo]\%(:\d\+\)\=\ze\%([xo]:\d\+\|[xo._-]\)*\%([][:space:]()>,|^~@!*?]\|$\)/ contained
syntax match acidRest /[._-]\ze\%([xo]:\d\+\|[xo._-]\)*\%([][:space:]()>,|^~@!*?]\|$\)/ contained
syntax match acidOperator /[][(),|^~]\|[@!*?][0-9.%]*/ contained
syntax match acidKey /[^[:space:]=>#"]\+\ze\s*=/ contained
syntax match acidArrow />/ contained nextgroup=acidEffect skipwhite
syntax match acidEffect /[^[:space:](),>#]\+/ contained
syntax match acidTrack /[^[:space:]>#]\+/ contained nextgroup=acidInstrument skipwhite
syntax match acidBus /[^[:space:]>#]\+/ contained
syntax match acidInstrument /[^[:space:]>#]\+/ contained
syntax match acidPattern /[^][[:space:]()<>|!*#]\+/ contained
syntax match acidName /[^[:space:]=#]\+/ contained

" A `>` closes a choice if one is open, and is otherwise an arrow.
syntax cluster acidSteps contains=@acidValues,acidHit,acidRest,acidOperator,acidChoice,acidGroup
syntax region acidChoice matchgroup=acidOperator start=/</ end=/>/ contained contains=@acidSteps
syntax region acidGroup matchgroup=acidOperator start=/(/ end=/)/ contained
      \ contains=@acidSteps,acidArrow

syntax region acidLane matchgroup=acidTrack start=/^\s*[^[:space:]#]\+/ end=/$/ keepend
      \ contains=@acidSteps,acidArrow
syntax region acidArrangement matchgroup=acidKeyword start=/^\s*song\ze\%(\s\|$\)/ end=/$/ keepend
      \ contains=acidPattern,acidOperator,acidComment
syntax region acidDeclaration end=/$/ keepend
      \ start=/^\s*\%(title\|tempo\|swing\|meter\|seed\|master\|track\|pattern\)\%(\s\|$\)/
      \ start=/^\s*\%(scale\|include\|automation\|map\|bus\|send\)\%(\s\|$\)/
      \ start=/^\s*\%(>\|[^[:space:]=#]\+\s*=\)/
      \ contains=@acidValues,acidKeyword,acidKey,acidArrow,acidGroup
syntax region acidDefinition start=/^\s*let\%(\s\|$\)/ end=/$/ keepend
      \ contains=@acidSteps,acidKeyword,acidKey,acidArrow

syntax match acidKeyword /^\s*\%(title\|tempo\|swing\|meter\|seed\|master\)\>\%(\s*=\)\@!/ contained
syntax match acidKeyword /^\s*\%(scale\|include\|automation\|map\)\>\%(\s*=\)\@!/ contained
syntax match acidKeyword /^\s*\%(bus\|send\)\ze\%(\s\|$\)/ contained nextgroup=acidBus skipwhite
syntax match acidKeyword /^\s*let\>/ contained nextgroup=acidName skipwhite
syntax match acidKeyword /^\s*track\>/ contained nextgroup=acidTrack skipwhite
syntax match acidKeyword /^\s*pattern\>/ contained nextgroup=acidPattern skipwhite

highlight default link acidComment Comment
highlight default link acidRest NonText
highlight default link acidKeyword Statement
highlight default link acidTrack Identifier
highlight default link acidBus Identifier
highlight default link acidName Define
highlight default link acidPattern Title
highlight default link acidInstrument Type
highlight default link acidEffect Function
highlight default link acidKey PreProc
highlight default link acidModulator Special
highlight default link acidWord Constant
highlight default link acidHit Constant
highlight default link acidNumber Number
highlight default link acidText String
highlight default link acidOperator Operator
highlight default link acidArrow Operator

let b:current_syntax = 'acid'
