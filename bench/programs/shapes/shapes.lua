local function class(parent)
  local methods = setmetatable({}, parent)
  methods.__index = methods
  return methods
end

local Shape = class()
function Shape:cost() return self:area() * 3 + self:perimeter() end

local Rectangle = class(Shape)
function Rectangle:new(width, height) return setmetatable({ width = width, height = height }, self) end
function Rectangle:area() return self.width * self.height end
function Rectangle:perimeter() return (self.width + self.height) * 2 end

local Frame = class(Rectangle)
function Frame:area() return self:perimeter() - 4 end

local Triangle = class(Shape)
function Triangle:new(unit) return setmetatable({ unit = unit }, self) end
function Triangle:area() return 6 * self.unit * self.unit end
function Triangle:perimeter() return self.unit * 12 end

local function make_shape(n)
  local size, kind = n % 17 + 2, n % 3
  if kind == 0 then return Rectangle:new(size, 5) end
  if kind == 1 then return Frame:new(size, 7) end
  return Triangle:new(size)
end

local total = 0
for _ = 1, 500 do
  local shapes = {}
  for i = 1, 1000 do shapes[i] = make_shape(i - 1) end
  for _ = 1, 8 do
    for _, shape in ipairs(shapes) do total = total + shape:cost() end
  end
end
print(total)
