local seed = 42
local function random()
  seed = seed * 16807 % 2147483647
  return seed
end

local function checksum(records)
  local total = 0
  for _, record in ipairs(records) do total = (total * 31 + record.id) % 1000000007 end
  return total
end

local function sorted(records, before)
  local copy = {}
  for i, record in ipairs(records) do copy[i] = record end
  table.sort(copy, before)
  return copy
end

for _ = 1, 3 do
  local players = {}
  for i = 1, 50000 do players[i] = { id = i - 1, score = random(), name = "player" .. random() } end
  local by_score = sorted(players, function(a, b) return a.score > b.score end)
  local by_name = sorted(players, function(a, b) return a.name < b.name end)
  print(checksum(by_score) .. " " .. checksum(by_name))
end
