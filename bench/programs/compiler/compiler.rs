use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::rc::Rc;

type Result<T> = std::result::Result<T, String>;

fn fail<T>(line: u32, message: &str) -> Result<T> {
    Err(format!("line {line}: {message}"))
}

// Tokens

const KEYWORDS: [&str; 11] = [
    "fn", "const", "let", "if", "else", "while", "for", "in", "break", "continue", "return",
];
const PAIRS: [&str; 7] = ["==", "!=", "<=", ">=", "&&", "||", ".."];
const SINGLES: &str = "+-*/%<>=!()[]{},;";

#[derive(Clone, Copy)]
struct Token<'a> {
    kind: &'a str,
    text: &'a str,
    line: u32,
}

fn prefix(text: &str, fits: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !fits(c)).unwrap_or(text.len())]
}

fn tokenize(mut rest: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut line = 1;
    while let Some(first) = rest.chars().next() {
        let mut found = |kind, text| {
            tokens.push(Token { kind, text, line });
            text.len()
        };
        let length = match first {
            ' ' => 1,
            '\n' => {
                line += 1;
                1
            }
            '#' => prefix(rest, |c| c != '\n').len(),
            '0'..='9' => found("number", prefix(rest, |c| c.is_ascii_digit())),
            'a'..='z' | 'A'..='Z' | '_' => {
                let word = prefix(rest, |c| c.is_ascii_alphanumeric() || c == '_');
                found(
                    if KEYWORDS.contains(&word) {
                        word
                    } else {
                        "name"
                    },
                    word,
                )
            }
            '"' => match rest[1..].split_once('"') {
                Some((text, _)) => found("string", text) + 2,
                None => return fail(line, "a string is not closed"),
            },
            _ => match PAIRS.into_iter().find(|pair| rest.starts_with(pair)) {
                Some(pair) => found(pair, pair),
                None if SINGLES.contains(first) => found(&rest[..1], &rest[..1]),
                None => return fail(line, &format!("unexpected character {first}")),
            },
        };
        rest = &rest[length..];
    }
    tokens.push(Token {
        kind: "end",
        text: "the end",
        line,
    });
    Ok(tokens)
}

// Syntax

#[derive(Clone, Copy)]
enum Op {
    Or,
    And,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Op {
    fn with_precedence(symbol: &str) -> Option<(Self, u8)> {
        Some(match symbol {
            "||" => (Self::Or, 1),
            "&&" => (Self::And, 2),
            "==" => (Self::Eq, 3),
            "!=" => (Self::Ne, 3),
            "<" => (Self::Lt, 3),
            "<=" => (Self::Le, 3),
            ">" => (Self::Gt, 3),
            ">=" => (Self::Ge, 3),
            "+" => (Self::Add, 4),
            "-" => (Self::Sub, 4),
            "*" => (Self::Mul, 5),
            "/" => (Self::Div, 5),
            "%" => (Self::Rem, 5),
            _ => return None,
        })
    }

    fn calculate(self, a: i64, b: i64) -> i64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a.div_euclid(b),
            Self::Rem => a.rem_euclid(b),
            Self::Lt => (a < b).into(),
            Self::Le => (a <= b).into(),
            Self::Gt => (a > b).into(),
            Self::Ge => (a >= b).into(),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::And if a == 0 => a,
            Self::Or if a != 0 => a,
            Self::And | Self::Or => b,
        }
    }
}

enum Expr<'a> {
    Number(i64),
    Text(&'a str),
    Name(Token<'a>),
    Call(Token<'a>, Vec<Self>),
    List(Vec<Self>),
    Index(Box<Self>, Box<Self>),
    Binary(Op, Box<Self>, Box<Self>),
}

fn binary<'a>(op: Op, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
    Expr::Binary(op, left.into(), right.into())
}

enum Statement<'a> {
    Let(&'a str, Expr<'a>),
    Assign(Expr<'a>, Expr<'a>, u32),
    Drop(Expr<'a>),
    Return(Expr<'a>),
    If(Expr<'a>, Vec<Self>, Vec<Self>),
    While(Expr<'a>, Vec<Self>),
    For(&'a str, Expr<'a>, Expr<'a>, Vec<Self>),
    Leave(Token<'a>),
}

struct Definition<'a> {
    name: &'a str,
    params: Vec<&'a str>,
    body: Vec<Statement<'a>>,
}

#[derive(Default)]
struct Syntax<'a> {
    constants: Vec<(Token<'a>, Expr<'a>)>,
    functions: Vec<Definition<'a>>,
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    fn next(&mut self) -> Token<'a> {
        self.at += 1;
        self.tokens[self.at - 1]
    }

    fn accept(&mut self, kind: &str) -> bool {
        let fits = self.peek().kind == kind;
        self.at += usize::from(fits);
        fits
    }

    fn expect(&mut self, kind: &str) -> Result<Token<'a>> {
        let token = self.next();
        if token.kind != kind {
            return fail(token.line, &format!("expected {kind}, not {}", token.text));
        }
        Ok(token)
    }

    fn name(&mut self) -> Result<&'a str> {
        Ok(self.expect("name")?.text)
    }

    fn list_until<T>(&mut self, closer: &str, read: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(closer) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(read(self)?);
        }
        Ok(items)
    }

    fn primary(&mut self) -> Result<Expr<'a>> {
        let token = self.next();
        Ok(match token.kind {
            "number" => Expr::Number(token.text.parse().unwrap()),
            "string" => Expr::Text(token.text),
            "name" if self.accept("(") => {
                Expr::Call(token, self.list_until(")", Self::expression)?)
            }
            "name" => Expr::Name(token),
            "[" => Expr::List(self.list_until("]", Self::expression)?),
            "(" => {
                let inner = self.expression()?;
                self.expect(")")?;
                inner
            }
            _ => return fail(token.line, &format!("expected a value, not {}", token.text)),
        })
    }

    fn operand(&mut self) -> Result<Expr<'a>> {
        if self.accept("-") {
            return Ok(binary(Op::Sub, Expr::Number(0), self.operand()?));
        }
        if self.accept("!") {
            return Ok(binary(Op::Eq, self.operand()?, Expr::Number(0)));
        }
        let mut node = self.primary()?;
        while self.accept("[") {
            node = Expr::Index(node.into(), self.expression()?.into());
            self.expect("]")?;
        }
        Ok(node)
    }

    fn expression(&mut self) -> Result<Expr<'a>> {
        self.operations_above(0)
    }

    fn operations_above(&mut self, above: u8) -> Result<Expr<'a>> {
        let mut left = self.operand()?;
        while let Some((op, level)) = Op::with_precedence(self.peek().kind)
            && level > above
        {
            self.next();
            left = binary(op, left, self.operations_above(level)?);
        }
        Ok(left)
    }

    fn block(&mut self) -> Result<Vec<Statement<'a>>> {
        self.expect("{")?;
        let mut statements = Vec::new();
        while !self.accept("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn conditional(&mut self) -> Result<Statement<'a>> {
        let (test, yes) = (self.expression()?, self.block()?);
        let no = if !self.accept("else") {
            Vec::new()
        } else if self.accept("if") {
            vec![self.conditional()?]
        } else {
            self.block()?
        };
        Ok(Statement::If(test, yes, no))
    }

    fn simple(&mut self) -> Result<Statement<'a>> {
        let first = self.peek();
        Ok(if self.accept("let") {
            let name = self.name()?;
            self.expect("=")?;
            Statement::Let(name, self.expression()?)
        } else if self.accept("return") {
            Statement::Return(self.expression()?)
        } else if self.accept("break") || self.accept("continue") {
            Statement::Leave(first)
        } else {
            let target = self.expression()?;
            if self.accept("=") {
                Statement::Assign(target, self.expression()?, first.line)
            } else {
                Statement::Drop(target)
            }
        })
    }

    fn statement(&mut self) -> Result<Statement<'a>> {
        Ok(if self.accept("if") {
            self.conditional()?
        } else if self.accept("while") {
            Statement::While(self.expression()?, self.block()?)
        } else if self.accept("for") {
            let name = self.name()?;
            self.expect("in")?;
            let start = self.expression()?;
            self.expect("..")?;
            Statement::For(name, start, self.expression()?, self.block()?)
        } else {
            let node = self.simple()?;
            self.expect(";")?;
            node
        })
    }

    fn program(&mut self) -> Result<Syntax<'a>> {
        let mut syntax = Syntax::default();
        while !self.accept("end") {
            if self.accept("const") {
                let name = self.expect("name")?;
                self.expect("=")?;
                syntax.constants.push((name, self.expression()?));
                self.expect(";")?;
            } else {
                self.expect("fn")?;
                let name = self.name()?;
                self.expect("(")?;
                syntax.functions.push(Definition {
                    name,
                    params: self.list_until(")", Self::name)?,
                    body: self.block()?,
                });
            }
        }
        Ok(syntax)
    }
}

// Constant folding

type Constants<'a> = HashMap<&'a str, i64>;

fn fold<'a>(node: Expr<'a>, constants: &Constants) -> Expr<'a> {
    let one = |node| fold(node, constants);
    let all = |nodes: Vec<_>| nodes.into_iter().map(one).collect();
    match node {
        Expr::Name(name) => constants.get(name.text).map_or(node, |&n| Expr::Number(n)),
        Expr::Binary(op, left, right) => match (one(*left), one(*right)) {
            (Expr::Number(a), Expr::Number(b)) => Expr::Number(op.calculate(a, b)),
            (left, right) => binary(op, left, right),
        },
        Expr::Index(list, index) => Expr::Index(one(*list).into(), one(*index).into()),
        Expr::List(items) => Expr::List(all(items)),
        Expr::Call(name, args) => Expr::Call(name, all(args)),
        Expr::Number(_) | Expr::Text(_) => node,
    }
}

// Code generation

#[derive(Clone, Copy)]
enum When {
    Always,
    Unless,
    And,
    Or,
}

#[derive(Clone, Copy)]
enum Instruction<'a> {
    Number(i64),
    Text(&'a str),
    Load(usize),
    Store(usize),
    Increment(usize),
    Binary(Op),
    Jump(When, usize),
    Call(usize),
    Return,
    Drop,
    List(usize),
    GetItem,
    SetItem,
    Len,
    Push,
    Pop,
    Fill,
    Print(usize),
}

struct Function<'a> {
    arity: usize,
    slots: usize,
    code: Vec<Instruction<'a>>,
}

struct Signature {
    index: usize,
    arity: usize,
}

struct Loop {
    breaks: Vec<usize>,
    continues: Vec<usize>,
}

struct Generator<'a, 'b> {
    signatures: &'b HashMap<&'a str, Signature>,
    constants: &'b Constants<'a>,
    code: Vec<Instruction<'a>>,
    scopes: Vec<HashMap<&'a str, usize>>,
    slots: usize,
    loops: Vec<Loop>,
}

impl<'a> Generator<'a, '_> {
    fn jump(&mut self, when: When) -> usize {
        self.code.push(Instruction::Jump(when, 0));
        self.code.len() - 1
    }

    fn land(&mut self, jump: usize) {
        let here = self.code.len();
        if let Instruction::Jump(_, target) = &mut self.code[jump] {
            *target = here;
        }
    }

    fn declare(&mut self, name: &'a str) -> usize {
        self.scopes.last_mut().unwrap().insert(name, self.slots);
        self.slots += 1;
        self.slots - 1
    }

    fn slot_of(&self, name: Token) -> Result<usize> {
        match self
            .scopes
            .iter()
            .rev()
            .find_map(|scope| scope.get(name.text))
        {
            Some(&slot) => Ok(slot),
            None => fail(name.line, &format!("{} is not defined", name.text)),
        }
    }

    fn call(&mut self, Token { text, line, .. }: Token, args: Vec<Expr<'a>>) -> Result<()> {
        let count = args.len();
        let (instruction, wanted) = match (self.signatures.get(text), text) {
            (Some(callee), _) => (Instruction::Call(callee.index), callee.arity),
            (_, "print") => (Instruction::Print(count), count),
            (_, "len") => (Instruction::Len, 1),
            (_, "push") => (Instruction::Push, 2),
            (_, "pop") => (Instruction::Pop, 1),
            (_, "fill") => (Instruction::Fill, 2),
            _ => return fail(line, &format!("there is no function {text}")),
        };
        if wanted != count {
            return fail(
                line,
                &format!("{text} takes {wanted} arguments, not {count}"),
            );
        }
        self.operation(args, instruction)
    }

    fn operation(
        &mut self,
        operands: impl IntoIterator<Item = Expr<'a>>,
        instruction: Instruction<'a>,
    ) -> Result<()> {
        for operand in operands {
            self.value(operand)?;
        }
        self.code.push(instruction);
        Ok(())
    }

    fn value(&mut self, node: Expr<'a>) -> Result<()> {
        match node {
            Expr::Number(value) => self.code.push(Instruction::Number(value)),
            Expr::Text(text) => self.code.push(Instruction::Text(text)),
            Expr::Name(name) => self.code.push(Instruction::Load(self.slot_of(name)?)),
            Expr::Call(name, args) => self.call(name, args)?,
            Expr::List(items) => {
                let count = items.len();
                self.operation(items, Instruction::List(count))?;
            }
            Expr::Index(list, index) => self.operation([*list, *index], Instruction::GetItem)?,
            Expr::Binary(op @ (Op::And | Op::Or), left, right) => {
                self.value(*left)?;
                let skip = self.jump(if matches!(op, Op::And) {
                    When::And
                } else {
                    When::Or
                });
                self.value(*right)?;
                self.land(skip);
            }
            Expr::Binary(op, left, right) => {
                self.operation([*left, *right], Instruction::Binary(op))?
            }
        }
        Ok(())
    }

    fn expression(&mut self, node: Expr<'a>) -> Result<()> {
        self.value(fold(node, self.constants))
    }

    fn block(&mut self, statements: Vec<Statement<'a>>) -> Result<()> {
        self.scopes.push(HashMap::new());
        for statement in statements {
            self.statement(statement)?;
        }
        self.scopes.pop();
        Ok(())
    }

    fn loop_body(
        &mut self,
        top: usize,
        body: Vec<Statement<'a>>,
        step: Option<Instruction<'a>>,
    ) -> Result<()> {
        let exit = self.jump(When::Unless);
        self.loops.push(Loop {
            breaks: vec![exit],
            continues: Vec::new(),
        });
        self.block(body)?;
        let Loop { breaks, continues } = self.loops.pop().unwrap();
        continues.into_iter().for_each(|jump| self.land(jump));
        self.code.extend(step);
        self.code.push(Instruction::Jump(When::Always, top));
        breaks.into_iter().for_each(|jump| self.land(jump));
        Ok(())
    }

    fn statement(&mut self, node: Statement<'a>) -> Result<()> {
        match node {
            Statement::Let(name, value) => {
                self.expression(value)?;
                let slot = self.declare(name);
                self.code.push(Instruction::Store(slot));
            }
            Statement::Assign(Expr::Name(name), value, _) => {
                self.expression(value)?;
                self.code.push(Instruction::Store(self.slot_of(name)?));
            }
            Statement::Assign(Expr::Index(list, index), value, _) => {
                for operand in [*list, *index, value] {
                    self.expression(operand)?;
                }
                self.code.push(Instruction::SetItem);
            }
            Statement::Assign(_, _, line) => return fail(line, "cannot assign to that"),
            Statement::Drop(value) => {
                self.expression(value)?;
                self.code.push(Instruction::Drop);
            }
            Statement::Return(value) => {
                self.expression(value)?;
                self.code.push(Instruction::Return);
            }
            Statement::If(test, yes, no) => match fold(test, self.constants) {
                Expr::Number(0) => self.block(no)?,
                Expr::Number(_) => self.block(yes)?,
                test => {
                    self.value(test)?;
                    let mut skip = self.jump(When::Unless);
                    self.block(yes)?;
                    if !no.is_empty() {
                        let over = self.jump(When::Always);
                        self.land(skip);
                        self.block(no)?;
                        skip = over;
                    }
                    self.land(skip);
                }
            },
            Statement::While(test, body) => {
                let top = self.code.len();
                self.expression(test)?;
                self.loop_body(top, body, None)?;
            }
            Statement::For(name, start, stop, body) => {
                self.expression(start)?;
                self.expression(stop)?;
                self.scopes.push(HashMap::new());
                let (stop, counter) = (self.declare("the limit"), self.declare(name));
                self.code.extend([stop, counter].map(Instruction::Store));
                let top = self.code.len();
                self.code.extend([counter, stop].map(Instruction::Load));
                self.code.push(Instruction::Binary(Op::Lt));
                self.loop_body(top, body, Some(Instruction::Increment(counter)))?;
                self.scopes.pop();
            }
            Statement::Leave(Token { kind, line, .. }) => {
                let jump = self.jump(When::Always);
                match self.loops.last_mut() {
                    Some(innermost) if kind == "break" => innermost.breaks.push(jump),
                    Some(innermost) => innermost.continues.push(jump),
                    None => return fail(line, &format!("{kind} is outside a loop")),
                }
            }
        }
        Ok(())
    }

    fn function(mut self, definition: Definition<'a>) -> Result<Function<'a>> {
        for name in &definition.params {
            self.declare(name);
        }
        self.block(definition.body)?;
        self.code
            .extend([Instruction::Number(0), Instruction::Return]);
        Ok(Function {
            arity: definition.params.len(),
            slots: self.slots,
            code: tidy(self.code),
        })
    }
}

// Tidying

fn tidy(mut code: Vec<Instruction>) -> Vec<Instruction> {
    for at in 0..code.len() {
        while let Instruction::Jump(when, target) = code[at]
            && let Instruction::Jump(When::Always, further) = code[target]
        {
            code[at] = Instruction::Jump(when, further);
        }
    }

    let mut reached = vec![false; code.len()];
    let mut pending = vec![0];
    while let Some(at) = pending.pop() {
        if reached[at] {
            continue;
        }
        reached[at] = true;
        match code[at] {
            Instruction::Return => {}
            Instruction::Jump(When::Always, target) => pending.push(target),
            Instruction::Jump(_, target) => pending.extend([target, at + 1]),
            _ => pending.push(at + 1),
        }
    }

    let (mut kept, mut places) = (Vec::new(), Vec::new());
    for (instruction, is_reached) in code.into_iter().zip(reached) {
        places.push(kept.len());
        if is_reached {
            kept.push(instruction);
        }
    }
    for instruction in &mut kept {
        if let Instruction::Jump(_, target) = instruction {
            *target = places[*target];
        }
    }
    kept
}

struct Program<'a> {
    functions: Vec<Function<'a>>,
    main: usize,
}

fn compile(source: &str) -> Result<Program<'_>> {
    let tokens = tokenize(source)?;
    let syntax = Parser { tokens, at: 0 }.program()?;
    let mut constants = Constants::new();
    for (name, value) in syntax.constants {
        let Expr::Number(value) = fold(value, &constants) else {
            return fail(name.line, &format!("{} is not constant", name.text));
        };
        constants.insert(name.text, value);
    }
    let mut signatures = HashMap::new();
    for (index, definition) in syntax.functions.iter().enumerate() {
        let arity = definition.params.len();
        signatures.insert(definition.name, Signature { index, arity });
    }
    let Some(main) = signatures.get("main") else {
        return fail(1, "there is no function main");
    };
    let functions = syntax.functions.into_iter().map(|definition| {
        let generator = Generator {
            signatures: &signatures,
            constants: &constants,
            code: Vec::new(),
            scopes: vec![HashMap::new()],
            slots: 0,
            loops: Vec::new(),
        };
        generator.function(definition)
    });
    Ok(Program {
        functions: functions.collect::<Result<_>>()?,
        main: main.index,
    })
}

// The machine

#[derive(Clone)]
enum Value<'a> {
    Number(i64),
    Text(&'a str),
    List(Rc<RefCell<Vec<Self>>>),
}

impl Value<'_> {
    fn from_items(items: Vec<Self>) -> Self {
        Self::List(Rc::new(RefCell::new(items)))
    }

    fn is_zero(&self) -> bool {
        matches!(self, Self::Number(0))
    }

    fn number(&self) -> i64 {
        match self {
            Self::Number(value) => *value,
            _ => panic!("expected a number"),
        }
    }

    fn list(&self) -> &RefCell<Vec<Self>> {
        match self {
            Self::List(items) => items,
            _ => panic!("expected a list"),
        }
    }

    fn show(&self) -> String {
        match self {
            Self::Number(value) => value.to_string(),
            Self::Text(text) => text.to_string(),
            Self::List(items) => format!("[{}]", show_all(&items.borrow(), ", ")),
        }
    }
}

fn show_all(values: &[Value], separator: &str) -> String {
    let texts: Vec<_> = values.iter().map(Value::show).collect();
    texts.join(separator)
}

fn pop<'a>(stack: &mut Vec<Value<'a>>) -> Value<'a> {
    stack.pop().expect("the stack is empty")
}

fn execute(program: &Program) -> u64 {
    let main = &program.functions[program.main];
    let stack = &mut vec![Value::Number(0); main.slots];
    let mut frames = Vec::new();
    let (mut code, mut next, mut base, mut steps) = (&main.code[..], 0, 0, 0);
    loop {
        let instruction = code[next];
        next += 1;
        steps += 1;
        match instruction {
            Instruction::Load(slot) => stack.push(stack[base + slot].clone()),
            Instruction::Number(value) => stack.push(Value::Number(value)),
            Instruction::Text(text) => stack.push(Value::Text(text)),
            Instruction::Binary(op) => {
                let (b, a) = (pop(stack).number(), pop(stack).number());
                stack.push(Value::Number(op.calculate(a, b)));
            }
            Instruction::Store(slot) => stack[base + slot] = pop(stack),
            Instruction::Jump(When::Always, target) => next = target,
            Instruction::Jump(When::Unless, target) => {
                if pop(stack).is_zero() {
                    next = target;
                }
            }
            Instruction::Jump(when, target) => {
                if stack[stack.len() - 1].is_zero() == matches!(when, When::And) {
                    next = target;
                } else {
                    pop(stack);
                }
            }
            Instruction::Increment(slot) => {
                stack[base + slot] = Value::Number(stack[base + slot].number() + 1)
            }
            Instruction::GetItem => {
                let (index, list) = (pop(stack).number(), pop(stack));
                stack.push(list.list().borrow()[index as usize].clone());
            }
            Instruction::SetItem => {
                let (item, index) = (pop(stack), pop(stack).number());
                pop(stack).list().borrow_mut()[index as usize] = item;
            }
            Instruction::Call(index) => {
                let callee = &program.functions[index];
                frames.push((code, next, base));
                (code, next, base) = (&callee.code, 0, stack.len() - callee.arity);
                stack.resize(base + callee.slots, Value::Number(0));
            }
            Instruction::Return => {
                let Some(frame) = frames.pop() else {
                    return steps;
                };
                let result = pop(stack);
                stack.truncate(base);
                stack.push(result);
                (code, next, base) = frame;
            }
            Instruction::Drop => drop(pop(stack)),
            Instruction::List(count) => {
                let items = stack.split_off(stack.len() - count);
                stack.push(Value::from_items(items));
            }
            Instruction::Len => {
                let length = pop(stack).list().borrow().len();
                stack.push(Value::Number(length as i64));
            }
            Instruction::Pop => {
                let item = pop(&mut pop(stack).list().borrow_mut());
                stack.push(item);
            }
            Instruction::Push => {
                let item = pop(stack);
                pop(stack).list().borrow_mut().push(item);
                stack.push(Value::Number(0));
            }
            Instruction::Fill => {
                let (item, count) = (pop(stack), pop(stack).number());
                stack.push(Value::from_items(vec![item; count as usize]));
            }
            Instruction::Print(count) => {
                println!("{}", show_all(&stack.split_off(stack.len() - count), " "));
                stack.push(Value::Number(0));
            }
        }
    }
}

fn main() -> Result<()> {
    for source in [
        "fn main() { let x = 1 }",
        "fn main() { return y + 1; }",
        "fn main() { break; }",
        "fn main() { len(1, 2); }",
        "fn main() { 1 = 2 ? 3; }",
        "const A = f(); fn main() {}",
    ] {
        if let Err(message) = compile(source) {
            println!("{message}");
        }
    }

    let source = io::read_to_string(io::stdin()).map_err(|error| error.to_string())?;
    let mut instructions = 0;
    for _ in 0..400 {
        for function in compile(&source)?.functions {
            instructions += function.code.len();
        }
    }
    println!("{instructions} instructions");
    println!("{} steps", execute(&compile(&source)?));
    Ok(())
}
