// RBcomm's macro source, as lines of tokens. Which tokens a command takes, and which lines belong to it, depends on
// the command: src/script/rbcomm/words.ts. Every text parses, so that one run can report all of a file's errors.

{{
  const ESCAPES = { a: '\x07', b: '\b', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', 0: '\0' };
}}

File = lines:Line|.., "\n"| { return lines.filter((tokens) => tokens.length > 0); }

Line = _ @(@Token _)* Comment?

Token = token:(Functions / String / Character / Word) {
  const { line, column } = location().start;
  return { ...token, line, column, written: text() };
}

// {COMMO} functions take the rest of the line. A brace that stands alone marks a block.
Functions = "{" !(_ Comment? LineEnd) [^\n]* { return { kind: 'functions', value: text() }; }

String = '"' parts:(!'"' @Part)* closed:'"'? { return { kind: closed ? 'string' : 'unclosed', value: parts.join('') }; }

Character = "'" value:Part "'" { return { kind: 'character', value }; }

// After @, ^ or \ any character names a key, even a semicolon or a quote.
Word = (([@^] [^ \t\n] / "\\" [^\n]) WordPart* / WordPart+) { return { kind: 'word', value: text() }; }
WordPart = [^ \t\n;"]

Part
  = "^?" { return '\x7f'; }
  / "^" letter:[@-_a-z] { return String.fromCharCode(letter.charCodeAt(0) & 0x1f); }
  / "\\x" digits:$[0-9a-f]i|2| { const byte = parseInt(digits, 16); return String.fromCharCode(byte < 0x80 ? byte : 0xdc00 | byte); }
  / "\\" letter:[abefnrtv0] { return ESCAPES[letter]; }
  / "\\" @[\\^"']
  / [^\n]

Comment = ";" [^\n]*
LineEnd = "\n" / !.
_ = [ \t\f\v\u00a0]*
