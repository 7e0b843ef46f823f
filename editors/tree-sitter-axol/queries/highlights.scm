; Of two patterns that match, the later wins. Each name is one that both Neovim and Helix know, or know the start of.

(name) @variable
(host) @variable.parameter
[(number) (position)] @constant.numeric
[(string) (raw_string)] @string
(escape) @constant.character.escape
(comment) @comment

["(" ")" "[" "]" "{" "}"] @punctuation.bracket
["." (line_join)] @punctuation.delimiter
["=" "|" "..."] @operator
(insertion ["{" "}"] @punctuation.special)

(call function: (name) @function)
(pipe function: (name) @function)
(assignment target: (name) @function value: (function))

((name) @type
  (#match? @type "^[A-Z]"))
((name) @variable.builtin
  (#match? @variable.builtin "^[$]"))
((name) @constant.builtin
  (#any-of? @constant.builtin "true" "false" "null"))

; axol has no keywords, but these names of the prelude read as such.
((name) @keyword
  (#any-of? @keyword
    "if" "then" "else" "case" "loop" "while" "break" "continue" "return"
    "throw" "catch" "try" "finally" "with" "pause" "up" "import" "and" "or" "not"))

(read key: (name) @variable.member)
(pair key: (name) @variable.member)
(call function: (read key: (name) @function.method))
(pipe function: (read key: (name) @function.method))
