-- Mote for nvim-dap. Put this file in ~/.config/nvim/lua/ and add `require('mote')` to init.lua.
local dap = require('dap')

dap.adapters.mote = { type = 'executable', command = 'mote', args = { 'dap' } }

vim.filetype.add({ extension = { nib = 'forth' } })

for _, filetype in ipairs({ 'c', 'asm', 'forth', 'ld' }) do
  dap.configurations[filetype] = vim.list_extend(dap.configurations[filetype] or {}, {
    {
      type = 'mote',
      request = 'launch',
      name = 'Mote: debug this file',
      program = '${file}',
      stopOnEntry = true,
    },
    {
      type = 'mote',
      request = 'attach',
      name = 'Mote: attach to a VM',
      vm = function()
        return vim.fn.input('VM: ')
      end,
    },
  })
end
