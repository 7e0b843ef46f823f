local function readings(seed)
  return function()
    seed = seed * 16807 % 2147483647
    return seed % 1000
  end
end

local function limit(items, count)
  return function()
    count = count - 1
    if count >= 0 then return items() end
  end
end

local function where(items, test)
  return function()
    for item in items do
      if test(item) then return item end
    end
  end
end

local function changes(items)
  local previous = items()
  return function()
    local before, item = previous, items()
    previous = item
    return item and item - before
  end
end

local function map(items, change)
  return function()
    local item = items()
    return item and change(item)
  end
end

local function reduce(items, result, combine)
  for item in items do result = combine(result, item) end
  return result
end

local function is_sound(reading) return reading >= 50 end
local function is_kept(change) return change % 3 ~= 0 end
local function square(change) return change * change end
local function add(a, b) return a + b end

local total = 0
for sensor = 1, 700 do
  local steps = limit(changes(where(readings(sensor), is_sound)), 20000)
  total = total + reduce(map(where(steps, is_kept), square), 0, add)
end
print(("%d"):format(total))
