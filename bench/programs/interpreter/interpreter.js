function run(code) {
  const stack = [], slots = [0, 0];
  let next = 0;
  for (;;) {
    const step = code[next++];
    switch (step.op) {
      case "push": stack.push(step.arg); break;
      case "load": stack.push(slots[step.arg]); break;
      case "store": slots[step.arg] = stack.pop(); break;
      case "add": { const b = stack.pop(); stack.push(stack.pop() + b); break; }
      case "mul": { const b = stack.pop(); stack.push(stack.pop() * b); break; }
      case "mod": { const b = stack.pop(); stack.push(stack.pop() % b); break; }
      case "jumpIfLess": { const b = stack.pop(); if (stack.pop() < b) next = step.arg; break; }
      case "halt": return stack.pop();
    }
  }
}

console.log(run([
  { op: "load", arg: 0 }, { op: "load", arg: 0 }, { op: "mul" }, { op: "load", arg: 1 }, { op: "add" },
  { op: "push", arg: 1_000_003 }, { op: "mod" }, { op: "store", arg: 1 },
  { op: "load", arg: 0 }, { op: "push", arg: 1 }, { op: "add" }, { op: "store", arg: 0 },
  { op: "load", arg: 0 }, { op: "push", arg: 700_000 }, { op: "jumpIfLess", arg: 0 },
  { op: "load", arg: 1 }, { op: "halt" },
]));
