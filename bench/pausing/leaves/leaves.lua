local function build(depth, label)
  if depth == 0 then return { label = label } end
  return { left = build(depth - 1, label * 2), right = build(depth - 1, label * 2 + 1) }
end

local function leaves(tree)
  return coroutine.wrap(function()
    if tree.left then
      for label in leaves(tree.left) do coroutine.yield(label) end
      for label in leaves(tree.right) do coroutine.yield(label) end
    else
      coroutine.yield(tree.label)
    end
  end)
end

local root = build(14, 1)
local total = 0
for _ = 1, 15 do
  for label in leaves(root) do total = total + label end
end
print(total)
