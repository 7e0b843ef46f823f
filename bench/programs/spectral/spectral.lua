local function entry(i, j)
  local diagonal = i + j
  return 1 / (diagonal * (diagonal + 1) / 2 + i + 1)
end

local function times(vector)
  local result = {}
  for i = 1, #vector do
    local total = 0.0
    for j = 1, #vector do total = total + entry(i - 1, j - 1) * vector[j] end
    result[i] = total
  end
  return result
end

local function times_transposed(vector)
  local result = {}
  for i = 1, #vector do
    local total = 0.0
    for j = 1, #vector do total = total + entry(j - 1, i - 1) * vector[j] end
    result[i] = total
  end
  return result
end

local function dot(a, b)
  local total = 0.0
  for i = 1, #a do total = total + a[i] * b[i] end
  return total
end

local u, v = {}, nil
for i = 1, 600 do u[i] = 1.0 end
for _ = 1, 10 do
  v = times_transposed(times(u))
  u = times_transposed(times(v))
end
print(string.format("%.9f", math.sqrt(dot(u, v) / dot(v, v))))
