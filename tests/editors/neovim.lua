-- Works on song.acid as a person would, and writes down what Neovim showed.
local seen, give_up = {}, os.time() + 30

local function press(keys, mode)
  local codes = vim.api.nvim_replace_termcodes(keys, true, false, true)
  vim.api.nvim_feedkeys(codes, "mtx" .. (mode or ""), false)
end

local function await(what, look)
  assert(vim.wait(30000, function() return look() ~= nil end, 10), "no " .. what)
  return look()
end

local function floating_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
    end
  end
end

local function work()
  local fault = await("diagnostic", function() return vim.diagnostic.get(0)[1] end)
  seen.marked = vim.fn.getline(fault.lnum + 1):sub(fault.col + 1, fault.end_col)

  -- The offers come later, so Insert mode is held open until they have.
  local function finish()
    if vim.fn.getline(1):sub(-1) == "=" or os.time() > give_up then
      vim.api.nvim_input("300<Esc>")
    else
      vim.defer_fn(finish, 10)
    end
  end
  vim.defer_fn(finish, 10)
  press("ggA<C-x><C-o>", "!")
  await("mending", function() return #vim.diagnostic.get(0) == 0 or nil end)
  seen.mended = vim.fn.getline(1)

  press("G0<C-]>")
  seen.definition = vim.fn.line(".")
  press("G$K")
  seen.hover = await("hover", floating_text)

  if vim.fn.has("nvim-0.10") == 1 then
    local hint = await("hint", function() return vim.lsp.inlay_hint.get({ bufnr = 0 })[1] end)
    assert(hint.inlay_hint.label == "2 steps")
    local token = await("colour", function() return (vim.lsp.semantic_tokens.get_at_pos(0, 0, 0) or {})[1] end)
    assert(token.type == "keyword")
  end
end

local worked, failure = pcall(work)
seen.failure = not worked and failure or nil
vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
vim.cmd("qall!")
