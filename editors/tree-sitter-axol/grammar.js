// It takes every correct program, and a few wrong ones: the compiler is the judge of spaces.

const LINK = 1;
const CALLEE = 2;

module.exports = grammar({
  name: "axol",

  // See src/scanner.c.
  externals: ($) => [$._line_start, $.string_content, $.raw_string, $._in_recovery],

  extras: ($) => [/[ \t\f\r\n]/, $._line_start, $.comment, $.line_join],

  rules: {
    source_file: ($) => repeat($._statement),

    _statement: ($) => choice($._expression, $.assignment),
    assignment: ($) => seq(field("target", $._expression), "=", field("value", $._expression)),

    _item: ($) => choice($._expression, $.pair, $.spread),
    pair: ($) => seq(field("key", $._expression), "=", field("value", $._expression)),
    spread: ($) => seq($._expression, "..."),

    _expression: ($) => choice($._value, $.read, $.call, $.pipe),
    read: ($) => prec(LINK, seq(field("target", $._expression), $._key)),
    call: ($) => prec(LINK, seq(field("function", $._expression), $.arguments)),
    arguments: ($) => seq("(", repeat($._item), ")"),
    _key: ($) => seq(".", field("key", choice($.name, $.position))),

    // The value goes to the first call on the right, so reads up to there belong to the function.
    pipe: ($) =>
      prec.right(
        LINK,
        seq(field("value", $._expression), "|", field("function", $._callee), optional($.arguments)),
      ),
    _callee: ($) => choice($._value, alias($._callee_read, $.read)),
    _callee_read: ($) => prec(CALLEE, seq(field("target", $._callee), $._key)),

    _value: ($) => choice($.name, $.host, $.number, $.string, $.raw_string, $.box, $.function),
    box: ($) => seq("[", repeat($._item), "]"),
    function: ($) => seq("{", repeat($._statement), "}"),

    string: ($) => seq('"', repeat(choice($.string_content, $.escape, $.insertion)), '"'),
    escape: () => token(prec(1, /\\(["\\{}ntr0]|u\{[0-9a-fA-F]+\}|\r\n?|\n)/)),
    insertion: ($) => seq("{", $._expression, "}"),

    name: () => /[\p{XID_Start}_$]\p{XID_Continue}*/,
    host: () => /@[\p{XID_Start}_]\p{XID_Continue}*/,
    number: () => /-?(0[xX][0-9a-fA-F_]+|\d[\d_]*(\.\d[\d_]*)?([eE][+-]?\d[\d_]*)?)/,
    position: () => /-?(0[xX][0-9a-fA-F_]+|\d[\d_]*)/,

    comment: () => /#[^\r\n]*/,
    line_join: () => /\\/,
  },
});
