local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local Gain = class()
function Gain.new(factor) return setmetatable({ factor = factor }, Gain) end
function Gain:process(sample) return sample * self.factor end

local Offset = class()
function Offset.new(amount) return setmetatable({ amount = amount }, Offset) end
function Offset:process(sample) return sample + self.amount end

local Clip = class()
function Clip.new(limit) return setmetatable({ limit = limit }, Clip) end
function Clip:process(sample) return math.max(math.min(sample, self.limit), -self.limit) end

local Smooth = class()
function Smooth.new(rate) return setmetatable({ rate = rate, level = 0 }, Smooth) end
function Smooth:process(sample)
  self.level = self.level + (sample - self.level) * self.rate
  return self.level
end

local Echo = class()
function Echo.new(delay, decay)
  local past = {}
  for i = 1, delay do past[i] = 0 end
  return setmetatable({ past = past, at = 1, decay = decay }, Echo)
end
function Echo:process(sample)
  local mixed = sample + self.past[self.at] * self.decay
  self.past[self.at] = mixed
  self.at = self.at % #self.past + 1
  return mixed
end

local Gate = class()
function Gate.new(threshold) return setmetatable({ threshold = threshold }, Gate) end
function Gate:process(sample) return math.abs(sample) < self.threshold and 0 or sample end

local effects = {
  Gain.new(2), Offset.new(-0.1), Smooth.new(0.5), Clip.new(1), Echo.new(441, 0.4), Gate.new(0.05),
  Smooth.new(0.25), Gain.new(0.8), Echo.new(1000, 0.25), Offset.new(0.02), Gate.new(0.01), Clip.new(0.9),
}

local loudness = 0
for tick = 0, 3000000 - 1 do
  local sample = tick % 200 / 100 - 1
  for _, effect in ipairs(effects) do sample = effect:process(sample) end
  loudness = loudness + math.abs(sample)
end
print(("%.4f"):format(loudness))
