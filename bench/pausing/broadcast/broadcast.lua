local woken = 0
local tasks = {}
for i = 1, 10000 do
  tasks[i] = coroutine.create(function()
    while true do
      if coroutine.yield() == "tick" then woken = woken + 1 end
    end
  end)
  coroutine.resume(tasks[i])
end

for _ = 1, 500 do
  for i = 1, #tasks do coroutine.resume(tasks[i], "tick") end
end
print(woken)
