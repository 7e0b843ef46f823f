local WHITE, BLACK, MATE = 0, 1, 100000
local floor, min, max = math.floor, math.min, math.max

local function file_of(square) return square % 8 end
local function rank_of(square) return floor(square / 8) end
local function square_name(square) return string.char(97 + file_of(square), 49 + rank_of(square)) end
local function parse_square(name) return (name:byte(2) - 49) * 8 + name:byte(1) - 97 end
local function advance_of(square, side) return side == WHITE and rank_of(square) or 7 - rank_of(square) end

local function filter(items, test)
  local kept = {}
  for _, item in ipairs(items) do
    if test(item) then kept[#kept + 1] = item end
  end
  return kept
end

local function any(items, test)
  for _, item in ipairs(items) do
    if test(item) then return true end
  end
  return false
end

local seed = 42
local function random()
  seed = seed * 16807 % 2147483647
  return seed
end

local function random_key()
  local high = random()
  return high * 32768 + random() % 32768
end

-- Pieces

local straight = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } }
local diagonal = { { 1, 1 }, { -1, 1 }, { -1, -1 }, { 1, -1 } }
local around = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 }, { 1, 1 }, { -1, 1 }, { -1, -1 }, { 1, -1 } }
local leaps = { { 1, 2 }, { 2, 1 }, { 2, -1 }, { 1, -2 }, { -1, -2 }, { -2, -1 }, { -2, 1 }, { -1, 2 } }

local function ray(square, step, distance)
  local squares = {}
  for i = 1, distance do
    local file, rank = file_of(square) + step[1] * i, rank_of(square) + step[2] * i
    if file < 0 or file > 7 or rank < 0 or rank > 7 then break end
    squares[i] = rank * 8 + file
  end
  return squares
end

local function placement(kind, square, side)
  local file, advance = file_of(square), advance_of(square, side)
  local central_file = min(file, 7 - file)
  local central = central_file + min(advance, 7 - advance)
  if kind == "pawn" then return advance * (central_file + 2)
  elseif kind == "knight" then return central * 8 - 24
  elseif kind == "bishop" then return central * 4 - (advance == 0 and 15 or 0)
  elseif kind == "rook" then return central_file * 2 + (advance == 6 and 20 or 0)
  elseif kind == "queen" then return central
  elseif advance == 0 then return central_file == 3 and 0 or 25
  end
  return advance * -15
end

local pieces_by_symbol = {}

local function make_piece(side, kind, letter, value, steps, distance)
  local piece = { side = side, kind = kind, letter = letter, value = value, rays = {}, worth = {}, keys = {} }
  for square = 0, 63 do
    local rays = {}
    for _, step in ipairs(steps) do
      local squares = ray(square, step, distance)
      if #squares > 0 then rays[#rays + 1] = squares end
    end
    piece.rays[square] = rays
    piece.worth[square] = value + placement(kind, square, side)
    piece.keys[square] = random_key()
  end
  piece.symbol = side == WHITE and letter or letter:lower()
  pieces_by_symbol[piece.symbol] = piece
  return piece
end

local armies = {}
for side = WHITE, BLACK do
  local forward = side == WHITE and 1 or -1
  armies[side] = {
    pawn = make_piece(side, "pawn", "P", 100, { { -1, forward }, { 1, forward } }, 1),
    knight = make_piece(side, "knight", "N", 320, leaps, 1),
    bishop = make_piece(side, "bishop", "B", 330, diagonal, 7),
    rook = make_piece(side, "rook", "R", 500, straight, 7),
    queen = make_piece(side, "queen", "Q", 900, around, 7),
    king = make_piece(side, "king", "K", 0, around, 1),
  }
end

local function make_castling(symbol, side, king, target, rook, rook_target)
  local between = {}
  for square = min(king, rook) + 1, max(king, rook) - 1 do between[#between + 1] = square end
  return {
    symbol = symbol, side = side, king = king, target = target, rook = rook, rook_target = rook_target,
    between = between, key = random_key(),
  }
end

local castlings = {
  make_castling("K", WHITE, 4, 6, 7, 5),
  make_castling("Q", WHITE, 4, 2, 0, 3),
  make_castling("k", BLACK, 60, 62, 63, 61),
  make_castling("q", BLACK, 60, 58, 56, 59),
}
local turn_key, passed_keys = random_key(), {}
for file = 0, 7 do passed_keys[file] = random_key() end

-- Positions

local Position = {}
Position.__index = Position

function Position.read(fen)
  local layout, turn, rights, passed = fen:match("(%S+) (%S+) (%S+) (%S+)")
  local self = setmetatable({ board = {}, kings = {}, pieces_key = 0, undoing = {} }, Position)
  for square = 0, 63 do self.board[square] = false end
  local square = 56
  for symbol in layout:gmatch(".") do
    if symbol == "/" then
      square = square - 16
    elseif pieces_by_symbol[symbol] then
      self:put(square, pieces_by_symbol[symbol])
      square = square + 1
    else
      square = square + tonumber(symbol)
    end
  end
  self.turn = turn == "w" and WHITE or BLACK
  self.rights = filter(castlings, function(right) return rights:find(right.symbol) end)
  self.passed = passed ~= "-" and parse_square(passed)
  return self
end

function Position:put(square, piece)
  self.board[square] = piece
  self.pieces_key = self.pieces_key + piece.keys[square]
  if piece.kind == "king" then self.kings[piece.side] = square end
end

function Position:lift(square)
  local piece = self.board[square]
  self.board[square] = false
  self.pieces_key = self.pieces_key - piece.keys[square]
  return piece
end

function Position:key()
  local key = self.pieces_key + self.turn * turn_key + (self.passed and passed_keys[file_of(self.passed)] or 0)
  for _, right in ipairs(self.rights) do key = key + right.key end
  return key
end

local function ends(right, move)
  return right.king == move.origin or right.rook == move.origin or right.rook == move.target
end

local function rights_after(rights, move)
  return filter(rights, function(right) return not ends(right, move) end)
end

function Position:play(move)
  self.undoing[#self.undoing + 1] = { move = move, rights = self.rights, passed = self.passed }
  if move.captured then self:lift(move.captured_at) end
  self:lift(move.origin)
  self:put(move.target, move.promotion or move.piece)
  if move.castling then self:put(move.castling.rook_target, self:lift(move.castling.rook)) end
  for _, right in ipairs(self.rights) do
    if ends(right, move) then
      self.rights = rights_after(self.rights, move)
      break
    end
  end
  local is_double_step = move.piece.kind == "pawn" and math.abs(move.target - move.origin) == 16
  self.passed = is_double_step and floor((move.origin + move.target) / 2)
  self.turn = 1 - self.turn
end

function Position:undo()
  local last = table.remove(self.undoing)
  local move = last.move
  if move.castling then self:put(move.castling.rook, self:lift(move.castling.rook_target)) end
  self:lift(move.target)
  self:put(move.origin, move.piece)
  if move.captured then self:put(move.captured_at, move.captured) end
  self.rights, self.passed, self.turn = last.rights, last.passed, 1 - self.turn
end

function Position:sees_its_like(square, looker, or_queen)
  for _, squares in ipairs(looker.rays[square]) do
    for _, at in ipairs(squares) do
      local piece = self.board[at]
      if piece then
        if piece.side ~= looker.side and (piece.kind == looker.kind or or_queen and piece.kind == "queen") then
          return true
        end
        break
      end
    end
  end
  return false
end

function Position:is_threatened(square, side)
  local army = armies[side]
  return self:sees_its_like(square, army.bishop, true) or self:sees_its_like(square, army.rook, true)
    or self:sees_its_like(square, army.knight) or self:sees_its_like(square, army.pawn)
    or self:sees_its_like(square, army.king)
end

function Position:in_check(side) return self:is_threatened(self.kings[side], side) end

function Position:try_play(move)
  self:play(move)
  local is_legal = not self:in_check(move.piece.side)
  if not is_legal then self:undo() end
  return is_legal
end

function Position:diagram()
  local rows = {}
  for rank = 7, 0, -1 do
    local row = {}
    for file = 0, 7 do
      local piece = self.board[rank * 8 + file]
      row[file + 1] = piece and piece.symbol or "."
    end
    rows[#rows + 1] = table.concat(row, " ")
  end
  return table.concat(rows, "\n")
end

-- Moves

local function add_move(moves, piece, origin, target, captured)
  local move = { piece = piece, origin = origin, target = target, captured = captured, captured_at = target }
  moves[#moves + 1] = move
  return move
end

local function code_of(move) return move.origin * 64 + move.target end

local promotions = { "queen", "rook", "bishop", "knight" }

local function arrive(moves, pawn, origin, target, captured)
  if advance_of(origin, pawn.side) == 6 then
    for _, kind in ipairs(promotions) do
      add_move(moves, pawn, origin, target, captured).promotion = armies[pawn.side][kind]
    end
  else
    add_move(moves, pawn, origin, target, captured)
  end
end

local function add_pawn_moves(moves, position, pawn, origin)
  local board, forward = position.board, pawn.side == WHITE and 8 or -8
  local ahead = origin + forward
  if not board[ahead] then
    arrive(moves, pawn, origin, ahead, false)
    if advance_of(origin, pawn.side) == 1 and not board[ahead + forward] then
      arrive(moves, pawn, origin, ahead + forward, false)
    end
  end
  for _, squares in ipairs(pawn.rays[origin]) do
    local target = squares[1]
    local victim = board[target]
    if victim and victim.side ~= pawn.side then
      arrive(moves, pawn, origin, target, victim)
    elseif target == position.passed then
      add_move(moves, pawn, origin, target, board[target - forward]).captured_at = target - forward
    end
  end
end

local function add_piece_moves(moves, position, piece, origin)
  for _, squares in ipairs(piece.rays[origin]) do
    for _, target in ipairs(squares) do
      local met = position.board[target]
      if not met or met.side ~= piece.side then add_move(moves, piece, origin, target, met) end
      if met then break end
    end
  end
end

local function are_empty(board, squares)
  for _, square in ipairs(squares) do
    if board[square] then return false end
  end
  return true
end

local function candidate_moves(position)
  local moves = {}
  for origin = 0, 63 do
    local piece = position.board[origin]
    if piece and piece.side == position.turn then
      local add = piece.kind == "pawn" and add_pawn_moves or add_piece_moves
      add(moves, position, piece, origin)
    end
  end
  for _, right in ipairs(position.rights) do
    if right.side == position.turn and are_empty(position.board, right.between)
      and not position:is_threatened(right.king, right.side)
      and not position:is_threatened(right.rook_target, right.side) then
      add_move(moves, armies[right.side].king, right.king, right.target, false).castling = right
    end
  end
  return moves
end

local function legal_moves(position)
  return filter(candidate_moves(position), function(move)
    local is_legal = position:try_play(move)
    if is_legal then position:undo() end
    return is_legal
  end)
end

local function count_leaves(position, depth)
  if depth == 0 then return 1 end
  local leaves = 0
  for _, move in ipairs(candidate_moves(position)) do
    if position:try_play(move) then
      leaves = leaves + count_leaves(position, depth - 1)
      position:undo()
    end
  end
  return leaves
end

-- Algebraic notation

local function origin_hint(position, move)
  local rivals = filter(legal_moves(position), function(other)
    return other.piece == move.piece and other.target == move.target and other.origin ~= move.origin
  end)
  local function shares(part) return any(rivals, function(rival) return part(rival.origin) == part(move.origin) end) end
  local name = square_name(move.origin)
  if #rivals == 0 then return "" end
  if not shares(file_of) then return name:sub(1, 1) end
  if not shares(rank_of) then return name:sub(2, 2) end
  return name
end

local function notation(position, move)
  local text = square_name(move.target)
  if move.castling then
    text = file_of(move.target) == 6 and "O-O" or "O-O-O"
  elseif move.piece.kind == "pawn" then
    if move.captured then text = square_name(move.origin):sub(1, 1) .. "x" .. text end
    if move.promotion then text = text .. "=" .. move.promotion.letter end
  else
    text = move.piece.letter .. origin_hint(position, move) .. (move.captured and "x" or "") .. text
  end
  position:play(move)
  if position:in_check(position.turn) then text = text .. (#legal_moves(position) > 0 and "+" or "#") end
  position:undo()
  return text
end

local function read_move(position, text)
  for _, move in ipairs(legal_moves(position)) do
    if notation(position, move) == text then return move end
  end
  error(text .. " is not a legal move")
end

-- Evaluation

local function pawn_structure(own, others)
  local score = 0
  for file = 1, 8 do
    local count, is_alone, is_free = own[file], true, true
    for near = max(file - 1, 1), min(file + 1, 8) do
      if near ~= file and own[near] > 0 then is_alone = false end
      if others[near] > 0 then is_free = false end
    end
    score = score - max(count - 1, 0) * 12 + count * ((is_alone and -10 or 0) + (is_free and 25 or 0))
  end
  return score
end

local function new_tally() return { score = 0, bishops = 0, rooks = {}, pawns = { 0, 0, 0, 0, 0, 0, 0, 0 } } end

local function total(own, other)
  local score = own.score + (own.bishops >= 2 and 30 or 0) + pawn_structure(own.pawns, other.pawns)
  for _, file in ipairs(own.rooks) do
    if own.pawns[file] == 0 then score = score + 15 end
  end
  return score
end

local function evaluate(position)
  local us, them = new_tally(), new_tally()
  for square = 0, 63 do
    local piece = position.board[square]
    if piece then
      local side, file = piece.side == position.turn and us or them, file_of(square) + 1
      side.score = side.score + piece.worth[square]
      if piece.kind == "pawn" then side.pawns[file] = side.pawns[file] + 1
      elseif piece.kind == "bishop" then side.bishops = side.bishops + 1
      elseif piece.kind == "rook" then side.rooks[#side.rooks + 1] = file
      end
    end
  end
  return total(us, them) - total(them, us)
end

-- Search

local Search = {}
Search.__index = Search

function Search:promise(move, ply, favourite)
  local code = code_of(move)
  if code == favourite then return 1000000 end
  if move.captured then return 500000 + move.captured.value * 10 - move.piece.value end
  if move.promotion then return 400000 + move.promotion.value end
  if code == self.killers[ply] then return 300000 end
  return self.history[code] or 0
end

local function by_rank(a, b) return a.rank > b.rank end

function Search:ordered(moves, ply, favourite)
  -- `table.sort` is not stable, so the index settles ties.
  for index, move in ipairs(moves) do move.rank = self:promise(move, ply, favourite) * 256 - index end
  table.sort(moves, by_rank)
  return moves
end

local function is_capture(move) return move.captured end

function Search:settle(alpha, beta)
  local position = self.position
  self.nodes = self.nodes + 1
  alpha = max(alpha, evaluate(position))
  if alpha >= beta then return beta end
  for _, move in ipairs(self:ordered(filter(candidate_moves(position), is_capture), 0)) do
    if position:try_play(move) then
      local score = -self:settle(-beta, -alpha)
      position:undo()
      if score >= beta then return beta end
      alpha = max(alpha, score)
    end
  end
  return alpha
end

function Search:explore(depth, ply, alpha, beta)
  local position = self.position
  local is_checked = position:in_check(position.turn)
  if depth <= 0 and not is_checked then return self:settle(alpha, beta) end
  self.nodes = self.nodes + 1

  local key = position:key()
  local known = self.table[key]
  if known and ply > 0 and known.depth >= depth then
    local bound, score = known.bound, known.score
    if bound == "exact" or bound == "lower" and score >= beta or bound == "upper" and score <= alpha then
      return score
    end
  end

  local best, best_score, bound = nil, -MATE, "upper"
  for _, move in ipairs(self:ordered(candidate_moves(position), ply, known and known.code)) do
    if position:try_play(move) then
      local score = -self:explore(depth - 1, ply + 1, -beta, -alpha)
      position:undo()
      if score > best_score then best, best_score = move, score end
      if score > alpha then alpha, bound = score, "exact" end
      if alpha >= beta then
        bound = "lower"
        if not move.captured then
          local code = code_of(move)
          self.killers[ply] = code
          self.history[code] = (self.history[code] or 0) + depth * depth
        end
        break
      end
    end
  end
  if not best then return is_checked and ply - MATE or 0 end

  self.table[key] = { depth = depth, score = best_score, bound = bound, code = code_of(best) }
  if ply == 0 then self.best = best end
  return best_score
end

local function think(position, depth)
  local search = setmetatable({ position = position, nodes = 0, table = {}, killers = {}, history = {} }, Search)
  local score
  for limit = 1, depth do score = search:explore(limit, 0, -MATE, MATE) end
  return search.best, score, search.nodes
end

-- The work

local start = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq -"

for _, test in ipairs {
  { fen = start, depth = 3 },
  { fen = "r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq -", depth = 3 },
  { fen = "8/2p5/3p4/KP5r/1R3p1k/8/4P1P1/8 w - -", depth = 4 },
} do
  print("leaves " .. count_leaves(Position.read(test.fen), test.depth))
end

for _, fen in ipairs {
  "6k1/5ppp/8/8/8/8/5PPP/3R2K1 w - -",
  "r6k/6pp/7N/8/8/1Q6/6PP/6K1 w - -",
  "8/5P1k/8/6K1/8/8/8/8 w - -",
} do
  local position = Position.read(fen)
  local move, score, nodes = think(position, 4)
  print(("puzzle %s %d %d"):format(notation(position, move), score, nodes))
end

local game = Position.read(start)
for text in ("e4 e5 Nf3 Nc6 Bc4 Bc5"):gmatch("%S+") do game:play(read_move(game, text)) end
for _ = 1, 30 do
  local move, score, nodes = think(game, 3)
  if not move then break end
  print(("%s %d %d"):format(notation(game, move), score, nodes))
  game:play(move)
end
print(game:diagram())
