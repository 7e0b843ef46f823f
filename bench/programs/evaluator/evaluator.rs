use std::collections::HashMap;

type Name = &'static str;

enum Node {
    Number(i64),
    Variable(Name),
    Binary(Box<Node>, char, Box<Node>),
    Assign(Name, Box<Node>),
    If(Box<Node>, Box<Node>, Box<Node>),
    While(Box<Node>, Box<Node>),
    Block(Vec<Node>),
}
use Node::{Block, Number, Variable};

fn binary(left: Node, op: char, right: Node) -> Node {
    Node::Binary(left.into(), op, right.into())
}

fn assign(name: Name, value: Node) -> Node {
    Node::Assign(name, value.into())
}

fn branch(test: Node, yes: Node, no: Node) -> Node {
    Node::If(test.into(), yes.into(), no.into())
}

fn repeat(test: Node, body: Vec<Node>) -> Node {
    Node::While(test.into(), Block(body).into())
}

fn increment(name: Name) -> Node {
    assign(name, binary(Variable(name), '+', Number(1)))
}

fn apply(op: char, a: i64, b: i64) -> i64 {
    match op {
        '+' => a + b,
        '*' => a * b,
        '/' => a / b,
        '%' => a % b,
        '<' => i64::from(a < b),
        _ => panic!("unknown operator {op}"),
    }
}

fn evaluate(node: &Node, variables: &mut HashMap<Name, i64>) -> i64 {
    match node {
        Number(value) => *value,
        Variable(name) => variables[name],
        Node::Binary(left, op, right) => {
            apply(*op, evaluate(left, variables), evaluate(right, variables))
        }
        Node::Assign(name, value) => {
            let value = evaluate(value, variables);
            variables.insert(name, value);
            0
        }
        Node::If(test, yes, no) => {
            let chosen = if evaluate(test, variables) != 0 {
                yes
            } else {
                no
            };
            evaluate(chosen, variables)
        }
        Node::While(test, body) => {
            while evaluate(test, variables) != 0 {
                evaluate(body, variables);
            }
            0
        }
        Block(statements) => {
            for statement in statements {
                evaluate(statement, variables);
            }
            0
        }
    }
}

fn main() {
    let step = vec![
        branch(
            binary(Variable("n"), '%', Number(2)),
            assign(
                "n",
                binary(binary(Variable("n"), '*', Number(3)), '+', Number(1)),
            ),
            assign("n", binary(Variable("n"), '/', Number(2))),
        ),
        branch(
            binary(Variable("peak"), '<', Variable("n")),
            assign("peak", Variable("n")),
            Block(vec![]),
        ),
        increment("steps"),
    ];
    let program = Block(vec![
        assign("start", Number(1)),
        assign("steps", Number(0)),
        assign("peak", Number(0)),
        repeat(
            binary(Variable("start"), '<', Number(7_000)),
            vec![
                assign("n", Variable("start")),
                repeat(binary(Number(1), '<', Variable("n")), step),
                increment("start"),
            ],
        ),
    ]);
    let mut variables = HashMap::new();
    evaluate(&program, &mut variables);
    println!("{} {}", variables["steps"], variables["peak"]);
}
