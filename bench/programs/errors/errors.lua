local function check(amount)
  if amount % 4 == 0 then error({ message = "refused", code = amount % 7 }) end
  return amount % 100
end

local function charge(amount)
  return check(amount) + 1
end

local paid, codes = 0, 0
for amount = 0, 6000000 - 1 do
  local ok, result = pcall(charge, amount)
  if ok then paid = paid + result else codes = codes + result.code end
end
print(paid .. " " .. codes)
