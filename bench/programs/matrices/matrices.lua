local function transitions(size)
  local rows = {}
  for i = 0, size - 1 do
    local row, total = {}, 0
    for j = 0, size - 1 do
      row[j + 1] = (i * 7 + j * j) % 23 + (i == j and 20000 or 1)
      total = total + row[j + 1]
    end
    for j = 1, size do row[j] = row[j] / total end
    rows[i + 1] = row
  end
  return rows
end

local function multiply(a, b)
  local product = {}
  for i, row in ipairs(a) do
    local result = {}
    for j = 1, #b[1] do
      local total = 0
      for k = 1, #b do total = total + row[k] * b[k][j] end
      result[j] = total
    end
    product[i] = result
  end
  return product
end

local size = 200
local step = transitions(size)
local power = step
for _ = 1, 15 do power = multiply(power, step) end
local diagonal = 0
for i = 1, size do diagonal = diagonal + power[i][i] end
print(("%.9f %.9f"):format(diagonal, power[4][6]))
