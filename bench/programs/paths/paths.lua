local seed = 42
local function random()
  seed = seed * 16807 % 2147483647
  return seed
end

local function push(heap, entry)
  local at = #heap + 1
  while at > 1 do
    local parent = math.floor(at / 2)
    if heap[parent].cost <= entry.cost then break end
    heap[at] = heap[parent]
    at = parent
  end
  heap[at] = entry
end

local function pop(heap)
  local top, last = heap[1], table.remove(heap)
  local size, at = #heap, 1
  if size == 0 then return top end
  while at * 2 <= size do
    local child = at * 2
    if child < size and heap[child + 1].cost < heap[child].cost then child = child + 1 end
    if last.cost <= heap[child].cost then break end
    heap[at] = heap[child]
    at = child
  end
  heap[at] = last
  return top
end

local function square(side, fill)
  local rows = {}
  for y = 1, side do
    local row = {}
    for x = 1, side do row[x] = fill() end
    rows[y] = row
  end
  return rows
end

local directions = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }

local function cheapest(grid, start_x, start_y)
  local side = #grid
  local best = square(side, function() return math.huge end)
  best[start_y][start_x] = 0
  local heap = { { cost = 0, x = start_x, y = start_y } }
  while #heap > 0 do
    local here = pop(heap)
    if here.cost <= best[here.y][here.x] then
      for _, direction in ipairs(directions) do
        local x, y = here.x + direction[1], here.y + direction[2]
        if x >= 1 and y >= 1 and x <= side and y <= side then
          local cost = here.cost + grid[y][x]
          if cost < best[y][x] then
            best[y][x] = cost
            push(heap, { cost = cost, x = x, y = y })
          end
        end
      end
    end
  end
  return best
end

local side = 400
local grid = square(side, function() return random() % 9 + 1 end)
for start = 0, 4 do
  local best, farthest = cheapest(grid, start * 70 + 1, start * 40 + 1), 0
  for _, row in ipairs(best) do
    for _, cost in ipairs(row) do farthest = math.max(farthest, cost) end
  end
  print(("%d %d"):format(best[side][side], farthest))
end
