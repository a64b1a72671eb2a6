autocmd BufRead,BufNewFile *.acid set filetype=acid
