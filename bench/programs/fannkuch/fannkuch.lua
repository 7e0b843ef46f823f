local function swap(items, i, j)
  items[i], items[j] = items[j], items[i]
end

local function count_flips(stack)
  local flips = 0
  while stack[1] ~= 1 do
    local low, high = 1, stack[1]
    while low < high do
      swap(stack, low, high)
      low, high = low + 1, high - 1
    end
    flips = flips + 1
  end
  return flips
end

local function fannkuch(n)
  local order, stack, turns = {}, {}, {}
  for i = 1, n do order[i], stack[i], turns[i] = i, i, 1 end
  local most, total, i = 0, 0, 2
  while i <= n do
    local turn = turns[i]
    if turn < i then
      swap(order, i % 2 == 1 and 1 or turn, i)
      for k = 1, n do stack[k] = order[k] end
      local flips = count_flips(stack)
      turns[i] = turn + 1
      most, total, i = math.max(most, flips), total + flips, 2
    else
      turns[i] = 1
      i = i + 1
    end
  end
  print(total .. " " .. most)
end

for _ = 1, 2 do fannkuch(9) end
