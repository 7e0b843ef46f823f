local function number(value) return { kind = "number", value = value } end
local function variable(name) return { kind = "variable", name = name } end
local function binary(left, op, right) return { kind = "binary", op = op, left = left, right = right } end
local function assign(name, value) return { kind = "assign", name = name, value = value } end
local function branch(test, yes, no) return { kind = "if", test = test, yes = yes, no = no } end
local function loop(test, body) return { kind = "while", test = test, body = body } end
local function block(statements) return { kind = "block", statements = statements } end
local function increment(name) return assign(name, binary(variable(name), "+", number(1))) end

local function apply(op, a, b)
  if op == "+" then return a + b
  elseif op == "*" then return a * b
  elseif op == "/" then return math.floor(a / b)
  elseif op == "%" then return a % b
  elseif op == "<" then return a < b and 1 or 0
  end
  error("unknown operator " .. op)
end

local function evaluate(node, variables)
  local kind = node.kind
  if kind == "number" then
    return node.value
  elseif kind == "variable" then
    return variables[node.name]
  elseif kind == "binary" then
    return apply(node.op, evaluate(node.left, variables), evaluate(node.right, variables))
  elseif kind == "assign" then
    variables[node.name] = evaluate(node.value, variables)
  elseif kind == "if" then
    return evaluate(evaluate(node.test, variables) ~= 0 and node.yes or node.no, variables)
  elseif kind == "while" then
    while evaluate(node.test, variables) ~= 0 do evaluate(node.body, variables) end
  elseif kind == "block" then
    for _, statement in ipairs(node.statements) do evaluate(statement, variables) end
  else
    error("unknown node " .. kind)
  end
  return 0
end

local program = block {
  assign("start", number(1)),
  assign("steps", number(0)),
  assign("peak", number(0)),
  loop(binary(variable("start"), "<", number(7000)), block {
    assign("n", variable("start")),
    loop(binary(number(1), "<", variable("n")), block {
      branch(binary(variable("n"), "%", number(2)),
        assign("n", binary(binary(variable("n"), "*", number(3)), "+", number(1))),
        assign("n", binary(variable("n"), "/", number(2)))),
      branch(binary(variable("peak"), "<", variable("n")), assign("peak", variable("n")), block {}),
      increment("steps"),
    }),
    increment("start"),
  }),
}

local variables = {}
evaluate(program, variables)
print(("%d %d"):format(variables.steps, variables.peak))
