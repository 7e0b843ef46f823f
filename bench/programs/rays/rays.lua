local Vec = {}
Vec.__index = Vec
local function vec(x, y, z) return setmetatable({ x = x, y = y, z = z }, Vec) end
function Vec:plus(other) return vec(self.x + other.x, self.y + other.y, self.z + other.z) end
function Vec:minus(other) return vec(self.x - other.x, self.y - other.y, self.z - other.z) end
function Vec:times(factor) return vec(self.x * factor, self.y * factor, self.z * factor) end
function Vec:dot(other) return self.x * other.x + self.y * other.y + self.z * other.z end
function Vec:unit() return self:times(1 / math.sqrt(self:dot(self))) end

local Sphere = {}
Sphere.__index = Sphere
function Sphere.new(center, radius, color, shine)
  return setmetatable({ center = center, radius = radius, color = color, shine = shine or 0 }, Sphere)
end
function Sphere:distance(origin, direction)
  local to_center = self.center:minus(origin)
  local along = to_center:dot(direction)
  local gap = self.radius * self.radius - to_center:dot(to_center) + along * along
  if gap < 0 then return nil end
  local distance = along - math.sqrt(gap)
  return distance > 0.001 and distance or nil
end

local spheres = {
  Sphere.new(vec(0, -1000, 0), 1000, vec(0.6, 0.6, 0.6), 0.2),
  Sphere.new(vec(0, 1, -3), 1, vec(1, 0.2, 0.2), 0.5),
  Sphere.new(vec(-2.2, 0.8, -2.5), 0.8, vec(0.2, 1, 0.2), 0.3),
  Sphere.new(vec(2, 0.6, -2), 0.6, vec(0.2, 0.2, 1)),
  Sphere.new(vec(0.8, 0.3, -1), 0.3, vec(1, 1, 0), 0.7),
  Sphere.new(vec(-1, 2, -7), 2, vec(1, 1, 1), 0.8),
}
local lights = {
  { position = vec(5, 8, 2), power = 0.7 },
  { position = vec(-6, 4, 1), power = 0.3 },
}
local sky, eye = vec(0.5, 0.7, 1), vec(0, 1.5, 2)

local function nearest_hit(origin, direction)
  local nearest, least
  for _, sphere in ipairs(spheres) do
    local distance = sphere:distance(origin, direction)
    if distance and (not nearest or distance < least) then nearest, least = sphere, distance end
  end
  return nearest, least
end

local function is_blocked(point, direction)
  for _, sphere in ipairs(spheres) do
    if sphere:distance(point, direction) then return true end
  end
  return false
end

local function brightness(point, normal)
  local total = 0.1
  for _, light in ipairs(lights) do
    local to_light = light.position:minus(point):unit()
    local facing = normal:dot(to_light)
    if facing > 0 and not is_blocked(point, to_light) then total = total + facing * light.power end
  end
  return total
end

local function shade(origin, direction, bounces)
  local sphere, distance = nearest_hit(origin, direction)
  if not sphere then return sky end
  local point = origin:plus(direction:times(distance))
  local normal = point:minus(sphere.center):unit()
  local color = sphere.color:times(brightness(point, normal))
  if bounces == 0 or sphere.shine == 0 then return color end
  local mirrored = direction:minus(normal:times(direction:dot(normal) * 2))
  local reflection = shade(point, mirrored, bounces - 1)
  return color:times(1 - sphere.shine):plus(reflection:times(sphere.shine))
end

local function level(part) return math.min(255, math.floor(part * 255)) end

local width, height = 960, 720
local red, green, blue = 0, 0, 0
for row = 0, height - 1 do
  local y = (height / 2 - row) / height
  for column = 0, width - 1 do
    local x = (column - width / 2) / height
    local color = shade(eye, vec(x, y, -1):unit(), 4)
    red, green, blue = red + level(color.x), green + level(color.y), blue + level(color.z)
  end
end
print(("%d %d %d"):format(red, green, blue))
