local function map(items, change)
  local result = {}
  for i = 1, #items do result[i] = change(items[i]) end
  return result
end

local function filter(items, keep)
  local result, count = {}, 0
  for i = 1, #items do
    if keep(items[i]) then
      count = count + 1
      result[count] = items[i]
    end
  end
  return result
end

local function reduce(items, acc, combine)
  for i = 1, #items do acc = combine(acc, items[i]) end
  return acc
end

local function scale_by(factor)
  return function(n) return n * factor + 1 end
end

local numbers = {}
for i = 1, 1000 do numbers[i] = i - 1 end
local total = 0
for round = 0, 6000 - 1 do
  local divisor = round % 5 + 2
  local scaled = map(numbers, scale_by(round))
  local kept = filter(scaled, function(n) return n % divisor ~= 0 end)
  local small = map(kept, function(n) return n % 1000 end)
  total = total + reduce(small, 0, function(acc, n) return acc + n end)
end
print(total)
