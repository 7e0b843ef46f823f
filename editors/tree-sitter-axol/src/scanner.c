// Reads strings. Where a raw one ends depends on the indentation of the line that it opens on, and a
// scanner cannot look back. So the start of each line is a hidden token, which notes its indentation.

#include <string.h>

#include "tree_sitter/alloc.h"
#include "tree_sitter/parser.h"

enum Token { LINE_START, STRING_CONTENT, RAW_STRING, IN_RECOVERY };

typedef struct {
  uint32_t indentation;
  uint32_t is_past_first_line;
} State;

static bool at_blank(TSLexer *lexer) { return lexer->lookahead == ' ' || lexer->lookahead == '\t'; }

static bool at_break(TSLexer *lexer) { return lexer->lookahead == '\n' || lexer->lookahead == '\r'; }

static uint32_t pass_blanks(TSLexer *lexer, bool skip) {
  uint32_t count = 0;
  for (; at_blank(lexer); count++) lexer->advance(lexer, skip);
  return count;
}

static void pass_break(State *state, TSLexer *lexer, bool skip) {
  lexer->advance(lexer, skip);
  state->indentation = pass_blanks(lexer, skip);
  state->is_past_first_line = true;
}

// Passes up to three quotes, and says whether there were that many.
static bool pass_quotes(TSLexer *lexer) {
  for (int count = 0; count < 3; count++) {
    if (lexer->lookahead != '"') return false;
    lexer->advance(lexer, false);
  }
  return true;
}

static bool string_content(State *state, TSLexer *lexer) {
  bool found = false;
  for (; !lexer->eof(lexer); found = true) {
    if (lexer->lookahead == '"' || lexer->lookahead == '\\' || lexer->lookahead == '{') break;
    if (at_break(lexer)) pass_break(state, lexer, false);
    else lexer->advance(lexer, false);
  }
  return found;
}

static bool raw_string(State *state, TSLexer *lexer) {
  if (!pass_quotes(lexer)) return false;
  pass_blanks(lexer, false);
  bool is_block = at_break(lexer);
  uint32_t depth = state->indentation;
  while (!lexer->eof(lexer)) {
    if (at_break(lexer)) {
      if (!is_block) return false;
      pass_break(state, lexer, false);
      if (state->indentation <= depth && pass_quotes(lexer)) return true;
    } else if (!is_block && lexer->lookahead == '"') {
      if (pass_quotes(lexer)) return true;
    } else {
      lexer->advance(lexer, false);
    }
  }
  return false;
}

static bool line_start(State *state, TSLexer *lexer) {
  bool found = !state->is_past_first_line && at_blank(lexer) && lexer->get_column(lexer) == 0;
  uint32_t blanks = pass_blanks(lexer, true);
  if (found) state->indentation = blanks;
  for (; at_break(lexer); found = true) pass_break(state, lexer, true);
  return found;
}

bool tree_sitter_axol_external_scanner_scan(void *payload, TSLexer *lexer, const bool *is_valid) {
  if (is_valid[STRING_CONTENT] && !is_valid[IN_RECOVERY]) {
    lexer->result_symbol = STRING_CONTENT;
    return string_content(payload, lexer);
  }
  if (line_start(payload, lexer)) {
    lexer->result_symbol = LINE_START;
    return true;
  }
  lexer->result_symbol = RAW_STRING;
  return is_valid[RAW_STRING] && raw_string(payload, lexer);
}

void *tree_sitter_axol_external_scanner_create(void) { return ts_calloc(1, sizeof(State)); }

void tree_sitter_axol_external_scanner_destroy(void *payload) { ts_free(payload); }

unsigned tree_sitter_axol_external_scanner_serialize(void *payload, char *buffer) {
  memcpy(buffer, payload, sizeof(State));
  return sizeof(State);
}

void tree_sitter_axol_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
  *(State *)payload = (State){0};
  if (length == sizeof(State)) memcpy(payload, buffer, length);
}
