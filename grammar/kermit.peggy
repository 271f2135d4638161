// Kermit's command files: a command on each line. What its words mean, abbreviated as they may be, is decided in
// src/script/kermit/command.ts. Every text parses.

File = lines:Line|.., "\n"| { return lines.filter(Boolean); }

Line = _ @(Remark / Command / "" { return null; }) Comment?

Remark = [;#%] [^\n]* { return null; }

Command = parts:Part+ {
  const { line, column } = location().start;
  return { text: parts.join('').trimEnd(), line, column };
}

Part
  = [-\\] _ Comment? "\n" _ { return ''; } // the command goes on in the next line
  / $("\\" [^\n])
  / $("{" [^{}\n]* "}")
  / !Comment @$([ \t]+ / [^\n])

Comment = [ \t]+ [;#] [^\n]*

_ = [ \t\f]*
