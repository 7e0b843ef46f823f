local seed = 42
local function strand(length)
  local letters = {}
  for i = 1, length do
    seed = seed * 16807 % 2147483647
    local at = seed % 4 + 1
    letters[i] = ("ACGT"):sub(at, at)
  end
  return table.concat(letters)
end

local function longest_common(a, b)
  local lengths = {}
  for i = 1, #a + 1 do
    local row = {}
    for j = 1, #b + 1 do row[j] = 0 end
    lengths[i] = row
  end
  for i = 1, #a do
    local above, row = lengths[i], lengths[i + 1]
    for j = 1, #b do
      if a:byte(i) == b:byte(j) then
        row[j + 1] = above[j] + 1
      else
        row[j + 1] = math.max(above[j + 1], row[j])
      end
    end
  end

  local letters, i, j = {}, #a, #b
  while i > 0 and j > 0 do
    if a:byte(i) == b:byte(j) then
      letters[#letters + 1] = a:sub(i, i)
      i, j = i - 1, j - 1
    elseif lengths[i][j + 1] >= lengths[i + 1][j] then
      i = i - 1
    else
      j = j - 1
    end
  end
  return table.concat(letters):reverse()
end

for _ = 1, 32 do
  local first = strand(1000)
  local common = longest_common(first, strand(1000))
  print(#common .. " " .. common:sub(1, 20))
end
