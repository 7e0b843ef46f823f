local floor, min = math.floor, math.min

local seed = 42
local function random()
  seed = seed * 16807 % 2147483647
  return seed / 2147483647
end

local side, grass, born = 64, {}, 0
for cell = 1, side * side do grass[cell] = 5 end

local function hatch(x, y)
  born = born + 1
  local vx = random() - 0.5
  local vy = random() - 0.5
  return { x = x, y = y, vx = vx, vy = vy, energy = 10, age = 0, alive = true }
end

local function move(animal)
  local x, y = animal.x + animal.vx, animal.y + animal.vy
  if x < 0 or x >= side then animal.vx = -animal.vx else animal.x = x end
  if y < 0 or y >= side then animal.vy = -animal.vy else animal.y = y end
end

local function graze(animal)
  local cell = floor(animal.y) * side + floor(animal.x) + 1
  local bite = min(grass[cell], 3)
  grass[cell] = grass[cell] - bite
  animal.energy = animal.energy + bite * 0.75 - 0.5
end

local herd = {}
for i = 1, 1000 do
  local x = random() * side
  herd[i] = hatch(x, random() * side)
end
for day = 0, 3000 - 1 do
  if day % 4 == 0 then
    for cell = 1, #grass do grass[cell] = min(grass[cell] + 2, 9) end
  end
  local young = {}
  for _, animal in ipairs(herd) do
    move(animal)
    graze(animal)
    animal.age = animal.age + 1
    if animal.energy <= 0 or animal.age > 120 then
      animal.alive = false
    elseif animal.energy > 20 then
      animal.energy = animal.energy - 10
      young[#young + 1] = hatch(animal.x, animal.y)
    end
  end
  local living = {}
  for _, animal in ipairs(herd) do
    if animal.alive then living[#living + 1] = animal end
  end
  for _, animal in ipairs(young) do living[#living + 1] = animal end
  herd = living
end
local energy = 0
for _, animal in ipairs(herd) do energy = energy + animal.energy end
print(("%d %d %.2f"):format(#herd, born, energy))
