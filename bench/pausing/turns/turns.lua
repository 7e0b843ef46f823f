local ball = 0
local function player(spin)
  return coroutine.create(function()
    for _ = 1, 1500000 do
      ball = (ball * 3 + spin) % 1000003
      coroutine.yield()
    end
  end)
end

local ready = { player(1), player(2) }
while #ready > 0 do
  local task = table.remove(ready, 1)
  assert(coroutine.resume(task))
  if coroutine.status(task) ~= "dead" then ready[#ready + 1] = task end
end
print(ball)
