if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:# commentstring=#\ %s
setlocal makeprg=squelch\ check\ %:S
setlocal errorformat=%f:%l:%c:\ %trror:\ %m,%f:%l:%c:\ %tarning:\ %m,%trror:\ %m,%-G%.%#

let b:undo_ftplugin = 'setlocal comments< commentstring< makeprg< errorformat<'
