local function remainders(count)
  return coroutine.wrap(function()
    for i = 0, count - 1 do coroutine.yield(i % 10) end
  end)
end

local total = 0
for value in remainders(20000000) do total = total + value end
print(total)
