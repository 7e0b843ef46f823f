#[derive(Clone, Copy)]
enum Step {
    Push(i64),
    Load(usize),
    Store(usize),
    Add,
    Mul,
    Mod,
    JumpIfLess(usize),
    Halt,
}
use Step::*;

fn run(code: &[Step]) -> Option<i64> {
    let mut stack = Vec::new();
    let mut slots = [0, 0];
    let mut next = 0;
    loop {
        let step = code[next];
        next += 1;
        match step {
            Push(value) => stack.push(value),
            Load(slot) => stack.push(slots[slot]),
            Store(slot) => slots[slot] = stack.pop()?,
            Add => {
                let (b, a) = (stack.pop()?, stack.pop()?);
                stack.push(a + b);
            }
            Mul => {
                let (b, a) = (stack.pop()?, stack.pop()?);
                stack.push(a * b);
            }
            Mod => {
                let (b, a) = (stack.pop()?, stack.pop()?);
                stack.push(a % b);
            }
            JumpIfLess(target) => {
                let (b, a) = (stack.pop()?, stack.pop()?);
                if a < b {
                    next = target;
                }
            }
            Halt => return stack.pop(),
        }
    }
}

fn main() {
    let code = [
        Load(0),
        Load(0),
        Mul,
        Load(1),
        Add,
        Push(1_000_003),
        Mod,
        Store(1),
        Load(0),
        Push(1),
        Add,
        Store(0),
        Load(0),
        Push(700_000),
        JumpIfLess(0),
        Load(1),
        Halt,
    ];
    println!("{}", run(&code).expect("the stack is never empty"));
}
