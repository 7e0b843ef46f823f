local counts = {}
for line in io.lines() do
  for word in line:lower():gmatch("%S+") do counts[word] = (counts[word] or 0) + 1 end
end

local ranked = {}
for word in pairs(counts) do ranked[#ranked + 1] = word end
table.sort(ranked, function(a, b)
  if counts[a] ~= counts[b] then return counts[a] > counts[b] end
  return a < b
end)
print(#ranked .. " different words")
for i = 1, math.min(10, #ranked) do print(counts[ranked[i]] .. " " .. ranked[i]) end
