local seed = 42
local function random()
  seed = seed * 16807 % 2147483647
  return seed
end

local stock, hits = {}, 0
for _ = 1, 2000000 do
  local key = "sku-" .. random() % 50000
  local action = random() % 10
  if action < 5 then
    stock[key] = (stock[key] or 0) + 1
  elseif action < 9 then
    if stock[key] then hits = hits + 1 end
  else
    stock[key] = nil
  end
end

local size, total = 0, 0
for _, count in pairs(stock) do size, total = size + 1, total + count end
print(string.format("%d %d %d", size, hits, total))
