local function fail(line, message) error({ message = ("line %d: %s"):format(line, message) }) end

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do set[word] = true end
  return set
end

-- Tokens

local keywords = set_of("fn const let if else while for in break continue return")
local symbols = set_of("== != <= >= && || .. + - * / % < > = ! ( ) [ ] { } , ;")

local function is_digit(char) return char >= "0" and char <= "9" end
local function is_letter(char) return char >= "a" and char <= "z" or char >= "A" and char <= "Z" or char == "_" end

local function tokenize(source)
  local tokens, at, line = {}, 1, 1

  local function read(pattern)
    local text = source:match(pattern, at)
    at = at + #text
    return text
  end

  local function found(kind, text) tokens[#tokens + 1] = { kind = kind, text = text, line = line } end

  while at <= #source do
    local char = source:sub(at, at)
    if char == " " then
      at = at + 1
    elseif char == "\n" then
      at, line = at + 1, line + 1
    elseif char == "#" then
      read("^[^\n]*")
    elseif is_digit(char) then
      found("number", read("^%d+"))
    elseif is_letter(char) then
      local word = read("^[%w_]+")
      found(keywords[word] and word or "name", word)
    elseif char == '"' then
      at = at + 1
      found("string", read('^[^"]*'))
      if at > #source then fail(line, "a string is not closed") end
      at = at + 1
    else
      local pair = source:sub(at, at + 1)
      local symbol = symbols[pair] and pair or char
      if not symbols[symbol] then fail(line, "unexpected character " .. char) end
      found(symbol, symbol)
      at = at + #symbol
    end
  end
  found("end", "the end")
  return tokens
end

-- Syntax

local precedence = {
  ["||"] = 1,
  ["&&"] = 2,
  ["=="] = 3, ["!="] = 3, ["<"] = 3, ["<="] = 3, [">"] = 3, [">="] = 3,
  ["+"] = 4, ["-"] = 4,
  ["*"] = 5, ["/"] = 5, ["%"] = 5,
}

local function number_node(value) return { kind = "number", value = value } end
local function binary_node(op, left, right) return { kind = "binary", op = op, left = left, right = right } end

local Parser = {}
Parser.__index = Parser

function Parser:peek() return self.tokens[self.at] end

function Parser:next()
  self.at = self.at + 1
  return self.tokens[self.at - 1]
end

function Parser:accept(kind) return self:peek().kind == kind and self:next() end

function Parser:expect(kind)
  return self:accept(kind) or fail(self:peek().line, "expected " .. kind .. ", not " .. self:peek().text)
end

function Parser:name() return self:expect("name").text end

function Parser:list_until(closer, read_item)
  local items = {}
  while not self:accept(closer) do
    if #items > 0 then self:expect(",") end
    items[#items + 1] = read_item(self)
  end
  return items
end

function Parser:primary()
  local token = self:next()
  local kind = token.kind
  if kind == "number" then
    return number_node(tonumber(token.text))
  elseif kind == "string" then
    return { kind = "string", value = token.text }
  elseif kind == "name" and self:accept("(") then
    return { kind = "call", name = token.text, args = self:list_until(")", self.expression), line = token.line }
  elseif kind == "name" then
    return { kind = "name", name = token.text, line = token.line }
  elseif kind == "[" then
    return { kind = "list", items = self:list_until("]", self.expression) }
  elseif kind == "(" then
    local inner = self:expression()
    self:expect(")")
    return inner
  end
  fail(token.line, "expected a value, not " .. token.text)
end

function Parser:operand()
  if self:accept("-") then return binary_node("-", number_node(0), self:operand()) end
  if self:accept("!") then return binary_node("==", self:operand(), number_node(0)) end
  local node = self:primary()
  while self:accept("[") do
    node = { kind = "index", list = node, index = self:expression() }
    self:expect("]")
  end
  return node
end

function Parser:expression(above)
  local left = self:operand()
  while true do
    local op = self:peek().kind
    local level = precedence[op] or 0
    if level <= (above or 0) then return left end
    self:next()
    left = binary_node(op, left, self:expression(level))
  end
end

function Parser:block()
  self:expect("{")
  local statements = {}
  while not self:accept("}") do statements[#statements + 1] = self:statement() end
  return statements
end

function Parser:conditional()
  local node = { kind = "if", test = self:expression(), yes = self:block(), no = {} }
  if self:accept("else") then node.no = self:accept("if") and { self:conditional() } or self:block() end
  return node
end

function Parser:simple()
  local line = self:peek().line
  if self:accept("let") then
    local name = self:name()
    self:expect("=")
    return { kind = "let", name = name, value = self:expression() }
  end
  if self:accept("return") then return { kind = "return", value = self:expression() } end
  if self:accept("break") then return { kind = "break", line = line } end
  if self:accept("continue") then return { kind = "continue", line = line } end
  local target = self:expression()
  if self:accept("=") then return { kind = "assign", target = target, value = self:expression(), line = line } end
  return { kind = "drop", value = target }
end

function Parser:statement()
  if self:accept("if") then return self:conditional() end
  if self:accept("while") then return { kind = "while", test = self:expression(), body = self:block() } end
  if self:accept("for") then
    local name = self:name()
    self:expect("in")
    local start = self:expression()
    self:expect("..")
    return { kind = "for", name = name, start = start, stop = self:expression(), body = self:block() }
  end
  local node = self:simple()
  self:expect(";")
  return node
end

function Parser:program()
  local constants, functions = {}, {}
  while not self:accept("end") do
    if self:accept("const") then
      local name = self:expect("name")
      self:expect("=")
      constants[#constants + 1] = { name = name.text, value = self:expression(), line = name.line }
      self:expect(";")
    else
      self:expect("fn")
      local name = self:name()
      self:expect("(")
      functions[#functions + 1] = { name = name, params = self:list_until(")", self.name), body = self:block() }
    end
  end
  return constants, functions
end

-- Constant folding

local function calculate(op, a, b)
  if op == "+" then return a + b
  elseif op == "-" then return a - b
  elseif op == "*" then return a * b
  elseif op == "/" then return math.floor(a / b)
  elseif op == "%" then return a % b
  elseif op == "<" then return a < b and 1 or 0
  elseif op == "<=" then return a <= b and 1 or 0
  elseif op == ">" then return a > b and 1 or 0
  elseif op == ">=" then return a >= b and 1 or 0
  elseif op == "==" then return a == b and 1 or 0
  elseif op == "!=" then return a ~= b and 1 or 0
  elseif op == "&&" then return a == 0 and a or b
  elseif op == "||" then return a ~= 0 and a or b
  end
end

local function map(items, change, extra)
  local results = {}
  for i, item in ipairs(items) do results[i] = change(item, extra) end
  return results
end

local function fold(node, constants)
  local kind = node.kind
  if kind == "name" and constants[node.name] then
    return number_node(constants[node.name])
  elseif kind == "binary" then
    local left, right = fold(node.left, constants), fold(node.right, constants)
    if left.kind == "number" and right.kind == "number" then
      return number_node(calculate(node.op, left.value, right.value))
    end
    return binary_node(node.op, left, right)
  elseif kind == "index" then
    return { kind = kind, list = fold(node.list, constants), index = fold(node.index, constants) }
  elseif kind == "list" then
    return { kind = kind, items = map(node.items, fold, constants) }
  elseif kind == "call" then
    return { kind = kind, name = node.name, args = map(node.args, fold, constants), line = node.line }
  end
  return node
end

-- Code generation

local builtins = { print = {}, len = { arity = 1 }, push = { arity = 2 }, pop = { arity = 1 }, fill = { arity = 2 } }

local function generate(definition, signatures, constants)
  local code, scopes, slots, loops = {}, { {} }, 0, {}
  local value, statement

  local function emit(op, arg)
    code[#code + 1] = { op = op, arg = arg or 0 }
    return code[#code]
  end

  local function land(jump) jump.arg = #code + 1 end

  local function declare(name)
    slots = slots + 1
    scopes[#scopes][name] = slots
    return slots
  end

  local function slot_of(node)
    for depth = #scopes, 1, -1 do
      if scopes[depth][node.name] then return scopes[depth][node.name] end
    end
    fail(node.line, node.name .. " is not defined")
  end

  local function call(node)
    local callee = signatures[node.name] or builtins[node.name] or fail(node.line, "there is no function " .. node.name)
    if callee.arity and callee.arity ~= #node.args then
      fail(node.line, ("%s takes %d arguments, not %d"):format(node.name, callee.arity, #node.args))
    end
    for _, arg in ipairs(node.args) do value(arg) end
    if callee.index then emit("call", callee.index) else emit(node.name, #node.args) end
  end

  function value(node)
    local kind = node.kind
    if kind == "number" or kind == "string" then
      emit(kind, node.value)
    elseif kind == "name" then
      emit("load", slot_of(node))
    elseif kind == "call" then
      call(node)
    elseif kind == "list" then
      for _, item in ipairs(node.items) do value(item) end
      emit("list", #node.items)
    elseif kind == "index" then
      value(node.list)
      value(node.index)
      emit("getItem")
    elseif node.op == "&&" or node.op == "||" then
      value(node.left)
      local skip = emit(node.op == "&&" and "and" or "or")
      value(node.right)
      land(skip)
    else
      value(node.left)
      value(node.right)
      emit("binary", node.op)
    end
  end

  local function expression(node) value(fold(node, constants)) end

  local function block(statements)
    table.insert(scopes, {})
    for _, node in ipairs(statements) do statement(node) end
    table.remove(scopes)
  end

  local function loop_body(top, body, counter)
    local jumps = { ["break"] = { emit("jumpUnless") }, continue = {} }
    table.insert(loops, jumps)
    block(body)
    table.remove(loops)
    for _, jump in ipairs(jumps.continue) do land(jump) end
    if counter then emit("increment", counter) end
    emit("jump", top)
    for _, jump in ipairs(jumps["break"]) do land(jump) end
  end

  local function assignment(node)
    local target = node.target
    if target.kind == "name" then
      expression(node.value)
      emit("store", slot_of(target))
    elseif target.kind == "index" then
      expression(target.list)
      expression(target.index)
      expression(node.value)
      emit("setItem")
    else
      fail(node.line, "cannot assign to that")
    end
  end

  local function conditional(node)
    local test = fold(node.test, constants)
    if test.kind == "number" then return block(test.value ~= 0 and node.yes or node.no) end
    value(test)
    local skip = emit("jumpUnless")
    block(node.yes)
    if #node.no > 0 then
      local over = emit("jump")
      land(skip)
      block(node.no)
      skip = over
    end
    land(skip)
  end

  function statement(node)
    local kind = node.kind
    if kind == "let" then
      expression(node.value)
      emit("store", declare(node.name))
    elseif kind == "assign" then
      assignment(node)
    elseif kind == "drop" or kind == "return" then
      expression(node.value)
      emit(kind)
    elseif kind == "if" then
      conditional(node)
    elseif kind == "while" then
      local top = #code + 1
      expression(node.test)
      loop_body(top, node.body)
    elseif kind == "for" then
      expression(node.start)
      expression(node.stop)
      table.insert(scopes, {})
      local stop = declare("the limit")
      local counter = declare(node.name)
      emit("store", stop)
      emit("store", counter)
      local top = #code + 1
      emit("load", counter)
      emit("load", stop)
      emit("binary", "<")
      loop_body(top, node.body, counter)
      table.remove(scopes)
    else
      local jumps = loops[#loops] or fail(node.line, kind .. " is outside a loop")
      table.insert(jumps[kind], emit("jump"))
    end
  end

  for _, name in ipairs(definition.params) do declare(name) end
  block(definition.body)
  emit("number", 0)
  emit("return")
  return { name = definition.name, arity = #definition.params, slots = slots, code = code }
end

-- Tidying

local is_jump = set_of("jump jumpUnless and or")

local function tidy(code)
  local jumps, reached = {}, {}
  for at, instruction in ipairs(code) do
    reached[at] = false
    if is_jump[instruction.op] then
      jumps[#jumps + 1] = instruction
      while code[instruction.arg].op == "jump" do instruction.arg = code[instruction.arg].arg end
    end
  end

  local pending = { 1 }
  while #pending > 0 do
    local at = table.remove(pending)
    if not reached[at] then
      reached[at] = true
      local op = code[at].op
      if is_jump[op] then pending[#pending + 1] = code[at].arg end
      if op ~= "jump" and op ~= "return" then pending[#pending + 1] = at + 1 end
    end
  end

  local kept, places = {}, {}
  for at, instruction in ipairs(code) do
    places[at] = #kept + 1
    if reached[at] then kept[#kept + 1] = instruction end
  end
  for _, jump in ipairs(jumps) do jump.arg = places[jump.arg] end
  return kept
end

local function compile(source)
  local declared, definitions = setmetatable({ tokens = tokenize(source), at = 1 }, Parser):program()
  local constants, signatures, functions = {}, {}, {}
  for _, constant in ipairs(declared) do
    local folded = fold(constant.value, constants)
    if folded.kind ~= "number" then fail(constant.line, constant.name .. " is not constant") end
    constants[constant.name] = folded.value
  end
  for index, definition in ipairs(definitions) do
    signatures[definition.name] = { index = index, arity = #definition.params }
  end
  if not signatures.main then fail(1, "there is no function main") end
  for index, definition in ipairs(definitions) do
    functions[index] = generate(definition, signatures, constants)
    functions[index].code = tidy(functions[index].code)
  end
  return { functions = functions, main = functions[signatures.main.index] }
end

-- The machine

local function show(value)
  if type(value) == "table" then return "[" .. table.concat(map(value, show), ", ") .. "]" end
  return type(value) == "number" and ("%d"):format(value) or value
end

local function slice(items, first, last)
  local part = {}
  for i = first, last do part[#part + 1] = items[i] end
  return part
end

local function execute(program)
  local stack, frames, code = {}, {}, program.main.code
  local top, at, base, steps = program.main.slots, 1, 0, 0
  for i = 1, top do stack[i] = 0 end
  while true do
    local op, arg = code[at].op, code[at].arg
    at, steps = at + 1, steps + 1
    if op == "load" then
      top = top + 1
      stack[top] = stack[base + arg]
    elseif op == "number" or op == "string" then
      top = top + 1
      stack[top] = arg
    elseif op == "binary" then
      top = top - 1
      stack[top] = calculate(arg, stack[top], stack[top + 1])
    elseif op == "store" then
      stack[base + arg] = stack[top]
      top = top - 1
    elseif op == "jumpUnless" then
      if stack[top] == 0 then at = arg end
      top = top - 1
    elseif op == "jump" then
      at = arg
    elseif op == "increment" then
      stack[base + arg] = stack[base + arg] + 1
    elseif op == "getItem" then
      top = top - 1
      stack[top] = stack[top][stack[top + 1] + 1]
    elseif op == "setItem" then
      stack[top - 2][stack[top - 1] + 1] = stack[top]
      top = top - 3
    elseif op == "call" then
      local callee = program.functions[arg]
      frames[#frames + 1] = { code = code, at = at, base = base }
      code, at, base = callee.code, 1, top - callee.arity
      for i = top + 1, base + callee.slots do stack[i] = 0 end
      top = base + callee.slots
    elseif op == "return" then
      local frame = table.remove(frames)
      if not frame then return steps end
      stack[base + 1] = stack[top]
      top = base + 1
      code, at, base = frame.code, frame.at, frame.base
    elseif op == "and" then
      if stack[top] == 0 then at = arg else top = top - 1 end
    elseif op == "or" then
      if stack[top] ~= 0 then at = arg else top = top - 1 end
    elseif op == "drop" then
      top = top - 1
    elseif op == "list" then
      top = top - arg + 1
      stack[top] = slice(stack, top, top + arg - 1)
    elseif op == "len" then
      stack[top] = #stack[top]
    elseif op == "pop" then
      stack[top] = table.remove(stack[top])
    elseif op == "push" then
      top = top - 1
      table.insert(stack[top], stack[top + 1])
      stack[top] = 0
    elseif op == "fill" then
      local list = {}
      for i = 1, stack[top - 1] do list[i] = stack[top] end
      top = top - 1
      stack[top] = list
    elseif op == "print" then
      top = top - arg + 1
      print(table.concat(map(slice(stack, top, top + arg - 1), show), " "))
      stack[top] = 0
    end
  end
end

-- The work

for _, source in ipairs {
  "fn main() { let x = 1 }",
  "fn main() { return y + 1; }",
  "fn main() { break; }",
  "fn main() { len(1, 2); }",
  "fn main() { 1 = 2 ? 3; }",
  "const A = f(); fn main() {}",
} do
  local _, err = pcall(compile, source)
  print(err.message or error(err))
end

local source, instructions = io.read("*a"), 0
for _ = 1, 400 do
  for _, compiled in ipairs(compile(source).functions) do instructions = instructions + #compiled.code end
end
print(instructions .. " instructions")
print(execute(compile(source)) .. " steps")
