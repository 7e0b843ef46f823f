local function flags(count)
  local list = {}
  for i = 1, count do list[i] = false end
  return list
end

local function count_solutions(size)
  local columns, rising, falling = flags(size), flags(size * 2), flags(size * 2)

  local function mark(row, column, is_taken)
    columns[column], rising[row + column], falling[row - column + size] = is_taken, is_taken, is_taken
  end

  local function place(row)
    if row > size then return 1 end
    local found = 0
    for column = 1, size do
      if not (columns[column] or rising[row + column] or falling[row - column + size]) then
        mark(row, column, true)
        found = found + place(row + 1)
        mark(row, column, false)
      end
    end
    return found
  end

  return place(1)
end

for size = 8, 12 do print(size .. " " .. count_solutions(size)) end
