// Checks the TextMate grammar with VS Code's own tokeniser: on samples, and on the files given as arguments.

const assert = require("node:assert");
const fs = require("node:fs");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

// A program, a piece of it, and the start of that piece's innermost scope.
const SAMPLES = [
  ["x|then({1})", "then", "keyword.control"],
  ["x|iffy", "iffy", "entity.name.function"],
  ["x.if", "if", "variable.other.property"],
  ["a.0.15", "15", "constant.numeric"],
  ['"# {f({"}"})} tail" # note', " tail", "string"],
  ['"{name}" # note', "# note", "comment"],
  ['  f("""\n    """ {inner}\n  """ after)', '    """ {inner}', "string"],
  ['  f("""\n    """ {inner}\n  """ after)', "after", "variable"],
  ['"""a"""\nafter', "after", "variable"],
];

async function loadGrammar() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => require("./syntaxes/axol.tmLanguage.json"),
  });
  return registry.loadGrammar("source.axol");
}

function tokenize(grammar, text) {
  let stack = textmate.INITIAL;
  const tokens = text.split(/\r\n?|\n/).flatMap((line) => {
    const result = grammar.tokenizeLine(line, stack);
    stack = result.ruleStack;
    return result.tokens.map((it) => ({ text: line.slice(it.startIndex, it.endIndex), scope: it.scopes.at(-1) }));
  });
  return { tokens, isClosed: stack.depth === 1 };
}

loadGrammar().then((grammar) => {
  for (const [program, piece, scope] of SAMPLES) {
    const found = tokenize(grammar, program).tokens.find((token) => token.text === piece);
    assert(found?.scope.startsWith(scope), `${piece} is ${found?.scope} in ${program}`);
  }
  for (const path of process.argv.slice(2)) {
    const { tokens, isClosed } = tokenize(grammar, fs.readFileSync(path, "utf8"));
    assert(isClosed, `a string or a function is still open at the end of ${path}`);
    assert(!tokens.some((token) => token.scope.startsWith("invalid")), `something is marked as invalid in ${path}`);
  }
});
