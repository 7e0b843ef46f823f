const number = (value) => ({ kind: "number", value });
const variable = (name) => ({ kind: "variable", name });
const binary = (left, op, right) => ({ kind: "binary", op, left, right });
const assign = (name, value) => ({ kind: "assign", name, value });
const branch = (test, yes, no) => ({ kind: "if", test, yes, no });
const repeat = (test, body) => ({ kind: "while", test, body });
const block = (...statements) => ({ kind: "block", statements });
const increment = (name) => assign(name, binary(variable(name), "+", number(1)));

function apply(op, a, b) {
  switch (op) {
    case "+": return a + b;
    case "*": return a * b;
    case "/": return Math.floor(a / b);
    case "%": return a % b;
    case "<": return a < b ? 1 : 0;
    default: throw new Error(`unknown operator ${op}`);
  }
}

function evaluate(node, variables) {
  switch (node.kind) {
    case "number": return node.value;
    case "variable": return variables.get(node.name);
    case "binary": return apply(node.op, evaluate(node.left, variables), evaluate(node.right, variables));
    case "assign":
      variables.set(node.name, evaluate(node.value, variables));
      return 0;
    case "if": return evaluate(evaluate(node.test, variables) ? node.yes : node.no, variables);
    case "while":
      while (evaluate(node.test, variables)) evaluate(node.body, variables);
      return 0;
    case "block":
      for (const statement of node.statements) evaluate(statement, variables);
      return 0;
    default: throw new Error(`unknown node ${node.kind}`);
  }
}

const program = block(
  assign("start", number(1)),
  assign("steps", number(0)),
  assign("peak", number(0)),
  repeat(binary(variable("start"), "<", number(7_000)), block(
    assign("n", variable("start")),
    repeat(binary(number(1), "<", variable("n")), block(
      branch(binary(variable("n"), "%", number(2)),
        assign("n", binary(binary(variable("n"), "*", number(3)), "+", number(1))),
        assign("n", binary(variable("n"), "/", number(2)))),
      branch(binary(variable("peak"), "<", variable("n")), assign("peak", variable("n")), block()),
      increment("steps"),
    )),
    increment("start"),
  )),
);

const variables = new Map();
evaluate(program, variables);
console.log(variables.get("steps"), variables.get("peak"));
