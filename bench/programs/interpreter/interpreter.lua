local pop = table.remove

local function run(code)
  local stack, slots, next_step = {}, { 0, 0 }, 1
  while true do
    local step = code[next_step]
    local op = step.op
    next_step = next_step + 1
    if op == "push" then
      stack[#stack + 1] = step.arg
    elseif op == "load" then
      stack[#stack + 1] = slots[step.arg]
    elseif op == "store" then
      slots[step.arg] = pop(stack)
    elseif op == "add" then
      local b, a = pop(stack), pop(stack)
      stack[#stack + 1] = a + b
    elseif op == "mul" then
      local b, a = pop(stack), pop(stack)
      stack[#stack + 1] = a * b
    elseif op == "mod" then
      local b, a = pop(stack), pop(stack)
      stack[#stack + 1] = a % b
    elseif op == "jumpIfLess" then
      local b, a = pop(stack), pop(stack)
      if a < b then next_step = step.arg end
    elseif op == "halt" then
      return pop(stack)
    end
  end
end

print(run({
  { op = "load", arg = 1 }, { op = "load", arg = 1 }, { op = "mul" }, { op = "load", arg = 2 }, { op = "add" },
  { op = "push", arg = 1000003 }, { op = "mod" }, { op = "store", arg = 2 },
  { op = "load", arg = 1 }, { op = "push", arg = 1 }, { op = "add" }, { op = "store", arg = 1 },
  { op = "load", arg = 1 }, { op = "push", arg = 700000 }, { op = "jumpIfLess", arg = 1 },
  { op = "load", arg = 2 }, { op = "halt" },
}))
