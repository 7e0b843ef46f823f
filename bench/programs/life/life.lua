local size = 128
local seed = 42
local function random()
  seed = seed * 16807 % 2147483647
  return seed
end

local function step(grid)
  local new_grid = {}
  for y = 1, size do
    local above, row, below = grid[(y - 2) % size + 1], grid[y], grid[y % size + 1]
    local new_row = {}
    for x = 1, size do
      local left, right = (x - 2) % size + 1, x % size + 1
      local around = above[left] + above[x] + above[right]
        + row[left] + row[right]
        + below[left] + below[x] + below[right]
      new_row[x] = (around == 3 or (around == 2 and row[x] == 1)) and 1 or 0
    end
    new_grid[y] = new_row
  end
  return new_grid
end

local world = {}
for y = 1, size do
  world[y] = {}
  for x = 1, size do world[y][x] = random() % 3 == 0 and 1 or 0 end
end
for _ = 1, 400 do world = step(world) end
local alive = 0
for _, row in ipairs(world) do
  for _, cell in ipairs(row) do alive = alive + cell end
end
print(alive)
