local function build(lines)
  local pieces = {}
  for n = 0, lines - 1 do
    pieces[#pieces + 1] = "item" .. n .. " = (width + " .. n * 7 % 1000 .. ") * scale;\n"
  end
  return table.concat(pieces)
end

local function scan(text, counts)
  local previous = "space"
  for i = 1, #text do
    local char = text:sub(i, i)
    local kind
    if char >= "a" and char <= "z" then kind = "word"
    elseif char >= "0" and char <= "9" then kind = "number"
    elseif char == " " or char == "\n" then kind = "space"
    else kind = "symbol" end
    if kind ~= previous then counts[kind] = counts[kind] + 1 end
    previous = kind
  end
end

local tokens = { word = 0, number = 0, space = 0, symbol = 0 }
for _ = 1, 30 do scan(build(5000), tokens) end
print(string.format("%d %d %d %d", tokens.word, tokens.number, tokens.space, tokens.symbol))
