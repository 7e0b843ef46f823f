local function build(depth)
  if depth == 0 then return {} end
  return { build(depth - 1), build(depth - 1) }
end

local function count(tree)
  if tree[1] == nil then return 1 end
  return 1 + count(tree[1]) + count(tree[2])
end

local max_depth = 14
local long_lived = build(max_depth)
for depth = 4, max_depth, 2 do
  local rounds = math.floor(2 ^ (max_depth - depth + 4))
  local nodes = 0
  for _ = 1, rounds do nodes = nodes + count(build(depth)) end
  print(string.format("%d trees of depth %d: %d nodes", rounds, depth, nodes))
end
print(string.format("long-lived tree: %d nodes", count(long_lived)))
