from dataclasses import dataclass


@dataclass
class Step:
    op: str
    arg: int = 0


def run(code: list[Step]) -> int:
    stack: list[int] = []
    slots = [0, 0]
    next_step = 0
    while True:
        step = code[next_step]
        next_step += 1
        match step.op:
            case "push":
                stack.append(step.arg)
            case "load":
                stack.append(slots[step.arg])
            case "store":
                slots[step.arg] = stack.pop()
            case "add":
                b = stack.pop()
                stack.append(stack.pop() + b)
            case "mul":
                b = stack.pop()
                stack.append(stack.pop() * b)
            case "mod":
                b = stack.pop()
                stack.append(stack.pop() % b)
            case "jumpIfLess":
                b = stack.pop()
                if stack.pop() < b:
                    next_step = step.arg
            case "halt":
                return stack.pop()


print(run([
    Step("load", 0), Step("load", 0), Step("mul"), Step("load", 1), Step("add"),
    Step("push", 1_000_003), Step("mod"), Step("store", 1),
    Step("load", 0), Step("push", 1), Step("add"), Step("store", 0),
    Step("load", 0), Step("push", 700_000), Step("jumpIfLess", 0),
    Step("load", 1), Step("halt"),
]))
