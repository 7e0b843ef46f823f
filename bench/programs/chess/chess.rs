use std::array;
use std::cmp::Reverse;
use std::collections::HashMap;

use Kind::{Bishop, King, Knight, Pawn, Queen, Rook};

const WHITE: usize = 0;
const BLACK: usize = 1;
const MATE: i32 = 100_000;

fn square_name(square: usize) -> String {
    format!("{}{}", (b'a' + square as u8 % 8) as char, square / 8 + 1)
}

fn parse_square(name: &str) -> usize {
    let name = name.as_bytes();
    usize::from((name[1] - b'1') * 8 + name[0] - b'a')
}

fn advance_of(square: usize, side: usize) -> usize {
    if side == WHITE {
        square / 8
    } else {
        7 - square / 8
    }
}

struct Dice(u64);

impl Dice {
    fn roll(&mut self) -> u64 {
        self.0 = self.0 * 16807 % 2147483647;
        self.0
    }

    fn key(&mut self) -> u64 {
        self.roll() * 32_768 + self.roll() % 32_768
    }
}

// Pieces

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Pawn,
    Knight,
    Bishop,
    Rook,
    Queen,
    King,
}

const KINDS: [Kind; 6] = [Pawn, Knight, Bishop, Rook, Queen, King];

impl Kind {
    fn letter(self) -> char {
        ['P', 'N', 'B', 'R', 'Q', 'K'][self as usize]
    }

    fn value(self) -> i32 {
        [100, 320, 330, 500, 900, 0][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Piece {
    side: usize,
    kind: Kind,
}

impl Piece {
    fn symbol(self) -> char {
        let letter = self.kind.letter();
        if self.side == WHITE {
            letter
        } else {
            letter.to_ascii_lowercase()
        }
    }

    fn rays(self, square: usize) -> Vec<Vec<usize>> {
        let straight = [(1, 0), (0, 1), (-1, 0), (0, -1)];
        let diagonal = [(1, 1), (-1, 1), (-1, -1), (1, -1)];
        let leaps = [
            (1, 2),
            (2, 1),
            (2, -1),
            (1, -2),
            (-1, -2),
            (-2, -1),
            (-2, 1),
            (-1, 2),
        ];
        let forward = if self.side == WHITE { 1 } else { -1 };
        let (steps, distance) = match self.kind {
            Pawn => (vec![(-1, forward), (1, forward)], 1),
            Knight => (leaps.to_vec(), 1),
            Bishop => (diagonal.to_vec(), 7),
            Rook => (straight.to_vec(), 7),
            Queen => ([straight, diagonal].concat(), 7),
            King => ([straight, diagonal].concat(), 1),
        };
        let ray = |(right, up): (i32, i32)| -> Vec<usize> {
            (1..=distance)
                .map(|i| (square as i32 % 8 + right * i, square as i32 / 8 + up * i))
                .take_while(|(file, rank)| (0..8).contains(file) && (0..8).contains(rank))
                .map(|(file, rank)| (rank * 8 + file) as usize)
                .collect()
        };
        steps
            .into_iter()
            .map(ray)
            .filter(|ray| !ray.is_empty())
            .collect()
    }

    fn placement(self, square: usize) -> i32 {
        let (file, advance) = (square as i32 % 8, advance_of(square, self.side) as i32);
        let central_file = file.min(7 - file);
        let central = central_file + advance.min(7 - advance);
        match self.kind {
            Pawn => advance * (central_file + 2),
            Knight => central * 8 - 24,
            Bishop => central * 4 - if advance == 0 { 15 } else { 0 },
            Rook => central_file * 2 + if advance == 6 { 20 } else { 0 },
            Queen => central,
            King if advance > 0 => advance * -15,
            King if central_file == 3 => 0,
            King => 25,
        }
    }
}

struct PieceTables {
    rays: [Vec<Vec<usize>>; 64],
    worth: [i32; 64],
    keys: [u64; 64],
}

struct Castling {
    symbol: char,
    side: usize,
    king: usize,
    target: usize,
    rook: usize,
    rook_target: usize,
}

static CASTLINGS: [Castling; 4] = [
    Castling {
        symbol: 'K',
        side: WHITE,
        king: 4,
        target: 6,
        rook: 7,
        rook_target: 5,
    },
    Castling {
        symbol: 'Q',
        side: WHITE,
        king: 4,
        target: 2,
        rook: 0,
        rook_target: 3,
    },
    Castling {
        symbol: 'k',
        side: BLACK,
        king: 60,
        target: 62,
        rook: 63,
        rook_target: 61,
    },
    Castling {
        symbol: 'q',
        side: BLACK,
        king: 60,
        target: 58,
        rook: 56,
        rook_target: 59,
    },
];

struct Tables {
    pieces: [[PieceTables; 6]; 2],
    castling_keys: [u64; 4],
    turn_key: u64,
    passed_keys: [u64; 8],
}

impl Tables {
    fn new() -> Self {
        let mut dice = Dice(42);
        let mut tables_of = |piece: Piece| PieceTables {
            rays: array::from_fn(|square| piece.rays(square)),
            worth: array::from_fn(|square| piece.kind.value() + piece.placement(square)),
            keys: array::from_fn(|_| dice.key()),
        };
        Self {
            pieces: [WHITE, BLACK].map(|side| KINDS.map(|kind| tables_of(Piece { side, kind }))),
            castling_keys: array::from_fn(|_| dice.key()),
            turn_key: dice.key(),
            passed_keys: array::from_fn(|_| dice.key()),
        }
    }

    fn of(&self, piece: Piece) -> &PieceTables {
        &self.pieces[piece.side][piece.kind as usize]
    }
}

// Positions

#[derive(Clone, Copy)]
struct Move {
    piece: Piece,
    origin: usize,
    target: usize,
    captured: Option<Piece>,
    captured_at: usize,
    promotion: Option<Kind>,
    castling: Option<&'static Castling>,
}

impl Move {
    fn new(piece: Piece, origin: usize, target: usize, captured: Option<Piece>) -> Self {
        Self {
            piece,
            origin,
            target,
            captured,
            captured_at: target,
            promotion: None,
            castling: None,
        }
    }

    fn code(&self) -> usize {
        self.origin * 64 + self.target
    }
}

struct Position<'a> {
    tables: &'a Tables,
    board: [Option<Piece>; 64],
    turn: usize,
    rights: [bool; 4],
    passed: Option<usize>,
    kings: [usize; 2],
    pieces_key: u64,
    undoing: Vec<(Move, [bool; 4], Option<usize>)>,
}

impl<'a> Position<'a> {
    fn read(tables: &'a Tables, fen: &str) -> Self {
        let fields: Vec<_> = fen.split(' ').collect();
        let mut position = Self {
            tables,
            board: [None; 64],
            turn: if fields[1] == "w" { WHITE } else { BLACK },
            rights: array::from_fn(|i| fields[2].contains(CASTLINGS[i].symbol)),
            passed: (fields[3] != "-").then(|| parse_square(fields[3])),
            kings: [0; 2],
            pieces_key: 0,
            undoing: Vec::new(),
        };
        for (row, text) in fields[0].split('/').enumerate() {
            let mut square = (7 - row) * 8;
            for symbol in text.chars() {
                let letter = symbol.to_ascii_uppercase();
                if let Some(&kind) = KINDS.iter().find(|kind| kind.letter() == letter) {
                    let side = if symbol == letter { WHITE } else { BLACK };
                    position.put(square, Piece { side, kind });
                    square += 1;
                } else {
                    square += symbol.to_digit(10).unwrap() as usize;
                }
            }
        }
        position
    }

    fn put(&mut self, square: usize, piece: Piece) {
        self.board[square] = Some(piece);
        self.pieces_key += self.tables.of(piece).keys[square];
        if piece.kind == King {
            self.kings[piece.side] = square;
        }
    }

    fn lift(&mut self, square: usize) -> Piece {
        let piece = self.board[square].take().unwrap();
        self.pieces_key -= self.tables.of(piece).keys[square];
        piece
    }

    fn key(&self) -> u64 {
        let held = (0..4).filter(|&i| self.rights[i]);
        let rights: u64 = held.map(|i| self.tables.castling_keys[i]).sum();
        let passed = self
            .passed
            .map_or(0, |square| self.tables.passed_keys[square % 8]);
        self.pieces_key + rights + passed + self.turn as u64 * self.tables.turn_key
    }

    fn play(&mut self, step: Move) {
        self.undoing.push((step, self.rights, self.passed));
        if step.captured.is_some() {
            self.lift(step.captured_at);
        }
        self.lift(step.origin);
        let kind = step.promotion.unwrap_or(step.piece.kind);
        self.put(step.target, Piece { kind, ..step.piece });
        if let Some(castling) = step.castling {
            let rook = self.lift(castling.rook);
            self.put(castling.rook_target, rook);
        }
        for (is_held, right) in self.rights.iter_mut().zip(&CASTLINGS) {
            if right.king == step.origin || right.rook == step.origin || right.rook == step.target {
                *is_held = false;
            }
        }
        let is_double_step = step.piece.kind == Pawn && step.target.abs_diff(step.origin) == 16;
        self.passed = is_double_step.then_some((step.origin + step.target) / 2);
        self.turn = 1 - self.turn;
    }

    fn undo(&mut self) {
        let step;
        (step, self.rights, self.passed) = self.undoing.pop().unwrap();
        if let Some(castling) = step.castling {
            let rook = self.lift(castling.rook_target);
            self.put(castling.rook, rook);
        }
        self.lift(step.target);
        self.put(step.origin, step.piece);
        if let Some(captured) = step.captured {
            self.put(step.captured_at, captured);
        }
        self.turn = 1 - self.turn;
    }

    fn is_threatened(&self, square: usize, side: usize) -> bool {
        let sees_its_like = |kind, or_queen| {
            self.tables.of(Piece { side, kind }).rays[square]
                .iter()
                .any(|ray| {
                    let met = ray.iter().find_map(|&at| self.board[at]);
                    met.is_some_and(|met| {
                        met.side != side && (met.kind == kind || or_queen && met.kind == Queen)
                    })
                })
        };
        sees_its_like(Bishop, true)
            || sees_its_like(Rook, true)
            || sees_its_like(Knight, false)
            || sees_its_like(Pawn, false)
            || sees_its_like(King, false)
    }

    fn in_check(&self, side: usize) -> bool {
        self.is_threatened(self.kings[side], side)
    }

    fn try_play(&mut self, step: Move) -> bool {
        self.play(step);
        let is_legal = !self.in_check(step.piece.side);
        if !is_legal {
            self.undo();
        }
        is_legal
    }

    fn diagram(&self) -> String {
        let symbol = |piece: &Option<Piece>| piece.map_or('.', Piece::symbol).to_string();
        let line = |row: &[Option<Piece>]| row.iter().map(symbol).collect::<Vec<_>>().join(" ");
        let lines: Vec<_> = self.board.chunks(8).rev().map(line).collect();
        lines.join("\n")
    }

    // Moves

    fn add_pawn_moves(&self, moves: &mut Vec<Move>, pawn: Piece, origin: usize) {
        let forward = if pawn.side == WHITE { 8 } else { -8 };
        let advance = advance_of(origin, pawn.side);
        let arrive = |moves: &mut Vec<Move>, target, captured| {
            let plain = Move::new(pawn, origin, target, captured);
            if advance == 6 {
                moves.extend([Queen, Rook, Bishop, Knight].map(|kind| Move {
                    promotion: Some(kind),
                    ..plain
                }));
            } else {
                moves.push(plain);
            }
        };
        let ahead = origin.wrapping_add_signed(forward);
        if self.board[ahead].is_none() {
            arrive(moves, ahead, None);
            let beyond = ahead.wrapping_add_signed(forward);
            if advance == 1 && self.board[beyond].is_none() {
                arrive(moves, beyond, None);
            }
        }
        for ray in &self.tables.of(pawn).rays[origin] {
            let target = ray[0];
            let victim = self.board[target];
            if victim.is_some_and(|victim| victim.side != pawn.side) {
                arrive(moves, target, victim);
            } else if self.passed == Some(target) {
                let captured_at = target.wrapping_add_signed(-forward);
                moves.push(Move {
                    captured_at,
                    ..Move::new(pawn, origin, target, self.board[captured_at])
                });
            }
        }
    }

    fn add_piece_moves(&self, moves: &mut Vec<Move>, piece: Piece, origin: usize) {
        for ray in &self.tables.of(piece).rays[origin] {
            for &target in ray {
                let met = self.board[target];
                if met.is_none_or(|met| met.side != piece.side) {
                    moves.push(Move::new(piece, origin, target, met));
                }
                if met.is_some() {
                    break;
                }
            }
        }
    }

    fn add_castlings(&self, moves: &mut Vec<Move>) {
        for (is_held, right) in self.rights.into_iter().zip(&CASTLINGS) {
            let between = right.king.min(right.rook) + 1..right.king.max(right.rook);
            if is_held
                && right.side == self.turn
                && self.board[between].iter().all(Option::is_none)
                && !self.is_threatened(right.king, right.side)
                && !self.is_threatened(right.rook_target, right.side)
            {
                let king = Piece {
                    side: right.side,
                    kind: King,
                };
                moves.push(Move {
                    castling: Some(right),
                    ..Move::new(king, right.king, right.target, None)
                });
            }
        }
    }

    fn candidate_moves(&self) -> Vec<Move> {
        let mut moves = Vec::new();
        for (origin, &piece) in self.board.iter().enumerate() {
            match piece.filter(|piece| piece.side == self.turn) {
                Some(pawn) if pawn.kind == Pawn => self.add_pawn_moves(&mut moves, pawn, origin),
                Some(piece) => self.add_piece_moves(&mut moves, piece, origin),
                None => {}
            }
        }
        self.add_castlings(&mut moves);
        moves
    }

    fn legal_moves(&mut self) -> Vec<Move> {
        let mut moves = self.candidate_moves();
        moves.retain(|&step| {
            let is_legal = self.try_play(step);
            if is_legal {
                self.undo();
            }
            is_legal
        });
        moves
    }

    fn count_leaves(&mut self, depth: u32) -> u64 {
        if depth == 0 {
            return 1;
        }
        let mut leaves = 0;
        for step in self.candidate_moves() {
            if self.try_play(step) {
                leaves += self.count_leaves(depth - 1);
                self.undo();
            }
        }
        leaves
    }

    // Algebraic notation

    fn origin_hint(&mut self, step: Move) -> String {
        let mut rivals = self.legal_moves();
        rivals.retain(|other| {
            other.piece == step.piece && other.target == step.target && other.origin != step.origin
        });
        let name = square_name(step.origin);
        if rivals.is_empty() {
            String::new()
        } else if rivals
            .iter()
            .all(|rival| rival.origin % 8 != step.origin % 8)
        {
            name[..1].into()
        } else if rivals
            .iter()
            .all(|rival| rival.origin / 8 != step.origin / 8)
        {
            name[1..].into()
        } else {
            name
        }
    }

    fn notation(&mut self, step: Move) -> String {
        let mut text = String::new();
        if step.castling.is_some() {
            text += if step.target % 8 == 6 { "O-O" } else { "O-O-O" };
        } else {
            if step.piece.kind != Pawn {
                text.push(step.piece.kind.letter());
                text += &self.origin_hint(step);
            } else if step.captured.is_some() {
                text += &square_name(step.origin)[..1];
            }
            if step.captured.is_some() {
                text.push('x');
            }
            text += &square_name(step.target);
            if let Some(kind) = step.promotion {
                text.extend(['=', kind.letter()]);
            }
        }
        self.play(step);
        if self.in_check(self.turn) {
            text.push(if self.legal_moves().is_empty() {
                '#'
            } else {
                '+'
            });
        }
        self.undo();
        text
    }

    fn read_move(&mut self, text: &str) -> Option<Move> {
        self.legal_moves()
            .into_iter()
            .find(|&step| self.notation(step) == text)
    }

    fn evaluate(&self) -> i32 {
        let mut sides = [Tally::default(), Tally::default()];
        for (square, &piece) in self.board.iter().enumerate() {
            let Some(piece) = piece else { continue };
            let side = &mut sides[piece.side];
            side.score += self.tables.of(piece).worth[square];
            match piece.kind {
                Pawn => side.pawns[square % 8] += 1,
                Bishop => side.bishops += 1,
                Rook => side.rooks.push(square % 8),
                _ => {}
            }
        }
        let (us, them) = (&sides[self.turn], &sides[1 - self.turn]);
        us.total(them) - them.total(us)
    }
}

// Evaluation

#[derive(Default)]
struct Tally {
    score: i32,
    bishops: u32,
    rooks: Vec<usize>,
    pawns: [i32; 8],
}

impl Tally {
    fn total(&self, other: &Self) -> i32 {
        let open_rooks = self.rooks.iter().filter(|&&file| self.pawns[file] == 0);
        let mut score = self.score + open_rooks.count() as i32 * 15;
        if self.bishops >= 2 {
            score += 30;
        }
        for (file, &count) in self.pawns.iter().enumerate() {
            let near = || file.saturating_sub(1)..(file + 2).min(8);
            score -= (count - 1).max(0) * 12;
            if near().all(|near| near == file || self.pawns[near] == 0) {
                score -= count * 10;
            }
            if near().all(|near| other.pawns[near] == 0) {
                score += count * 25;
            }
        }
        score
    }
}

// Search

#[derive(Clone, Copy)]
enum Bound {
    Exact,
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
struct Known {
    depth: i32,
    score: i32,
    bound: Bound,
    code: usize,
}

struct Search {
    nodes: u64,
    best: Option<Move>,
    table: HashMap<u64, Known>,
    killers: [Option<usize>; 32],
    history: Vec<i32>,
}

impl Search {
    fn ordered(&self, mut moves: Vec<Move>, ply: usize, favourite: Option<usize>) -> Vec<Move> {
        moves.sort_by_key(|step| {
            let code = step.code();
            Reverse(match (step.captured, step.promotion) {
                _ if favourite == Some(code) => 1_000_000,
                (Some(victim), _) => 500_000 + victim.kind.value() * 10 - step.piece.kind.value(),
                (_, Some(kind)) => 400_000 + kind.value(),
                _ if self.killers[ply] == Some(code) => 300_000,
                _ => self.history[code],
            })
        });
        moves
    }

    fn settle(&mut self, position: &mut Position, mut alpha: i32, beta: i32) -> i32 {
        self.nodes += 1;
        alpha = alpha.max(position.evaluate());
        if alpha >= beta {
            return beta;
        }
        let mut captures = position.candidate_moves();
        captures.retain(|step| step.captured.is_some());
        for step in self.ordered(captures, 0, None) {
            if !position.try_play(step) {
                continue;
            }
            let score = -self.settle(position, -beta, -alpha);
            position.undo();
            if score >= beta {
                return beta;
            }
            alpha = alpha.max(score);
        }
        alpha
    }

    fn explore(
        &mut self,
        position: &mut Position,
        depth: i32,
        ply: usize,
        mut alpha: i32,
        beta: i32,
    ) -> i32 {
        let is_checked = position.in_check(position.turn);
        if depth <= 0 && !is_checked {
            return self.settle(position, alpha, beta);
        }
        self.nodes += 1;

        let key = position.key();
        let known = self.table.get(&key).copied();
        if let Some(known) = known
            && ply > 0
            && known.depth >= depth
        {
            let is_enough = match known.bound {
                Bound::Exact => true,
                Bound::Lower => known.score >= beta,
                Bound::Upper => known.score <= alpha,
            };
            if is_enough {
                return known.score;
            }
        }

        let (mut best, mut best_score, mut bound) = (None, -MATE, Bound::Upper);
        for step in self.ordered(
            position.candidate_moves(),
            ply,
            known.map(|known| known.code),
        ) {
            if !position.try_play(step) {
                continue;
            }
            let score = -self.explore(position, depth - 1, ply + 1, -beta, -alpha);
            position.undo();
            if score > best_score {
                (best, best_score) = (Some(step), score);
            }
            if score > alpha {
                (alpha, bound) = (score, Bound::Exact);
            }
            if alpha >= beta {
                bound = Bound::Lower;
                if step.captured.is_none() {
                    self.killers[ply] = Some(step.code());
                    self.history[step.code()] += depth * depth;
                }
                break;
            }
        }
        let Some(best) = best else {
            return if is_checked { ply as i32 - MATE } else { 0 };
        };

        self.table.insert(
            key,
            Known {
                depth,
                score: best_score,
                bound,
                code: best.code(),
            },
        );
        if ply == 0 {
            self.best = Some(best);
        }
        best_score
    }
}

fn think(position: &mut Position, depth: i32) -> Option<(Move, i32, u64)> {
    let mut search = Search {
        nodes: 0,
        best: None,
        table: HashMap::new(),
        killers: [None; 32],
        history: vec![0; 4_096],
    };
    let mut score = 0;
    for limit in 1..=depth {
        score = search.explore(position, limit, 0, -MATE, MATE);
    }
    Some((search.best?, score, search.nodes))
}

fn main() {
    let tables = Tables::new();
    let start = "rnbqkbnr/pppppppp/8/8/8/8/PPPPPPPP/RNBQKBNR w KQkq -";
    for (fen, depth) in [
        (start, 3),
        (
            "r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq -",
            3,
        ),
        ("8/2p5/3p4/KP5r/1R3p1k/8/4P1P1/8 w - -", 4),
    ] {
        println!(
            "leaves {}",
            Position::read(&tables, fen).count_leaves(depth)
        );
    }

    for fen in [
        "6k1/5ppp/8/8/8/8/5PPP/3R2K1 w - -",
        "r6k/6pp/7N/8/8/1Q6/6PP/6K1 w - -",
        "8/5P1k/8/6K1/8/8/8/8 w - -",
    ] {
        let mut position = Position::read(&tables, fen);
        let (step, score, nodes) = think(&mut position, 4).unwrap();
        println!("puzzle {} {score} {nodes}", position.notation(step));
    }

    let mut game = Position::read(&tables, start);
    for text in "e4 e5 Nf3 Nc6 Bc4 Bc5".split(' ') {
        let step = game.read_move(text).expect("the opening is legal");
        game.play(step);
    }
    for _ in 0..30 {
        let Some((step, score, nodes)) = think(&mut game, 3) else {
            break;
        };
        println!("{} {score} {nodes}", game.notation(step));
        game.play(step);
    }
    println!("{}", game.diagram());
}
