local function times(count, action)
  for i = 0, count - 1 do action(i) end
end

local function unless(condition, action)
  if not condition then action() end
end

local total = 0
times(2000, function(row)
  times(2500, function(column)
    local cell = row * column
    unless(cell % 3 == 0, function() total = total + cell % 7 end)
  end)
end)
print(total)
