// WinQVT's login scripts: a label or a command on each line. Every text parses; a line that is neither comes out as
// kind "broken", so that one run can report all of a file's errors.

File = lines:Line|.., "\n"| { return lines.filter(Boolean); }

Line = _ @(@(Label / Command) _ Comment? &LineEnd / Comment? &LineEnd { return null; } / Broken)

Label = (":" _ Name / Name ":") { return { kind: 'label', name: text().replace(/[:\s]/g, ''), ...location().start }; }

Command = name:Name args:(_ @(String / Number / Word))* { return { kind: 'command', name, args, written: text(), ...location().start }; }

Broken = [^\n]+ { return { kind: 'broken', ...location().start }; }

String = '"' parts:Part* '"' { return { kind: 'string', value: parts.join('') }; }
Part = "^^" { return '^'; } / "^" letter:[@-_a-z] { return String.fromCharCode(letter.charCodeAt(0) & 0x1f); } / [^"\n]

Number = digits:$[0-9]+ !Name { return { kind: 'number', value: digits }; }
Word = ":"? value:Name { return { kind: 'word', value }; }

Name = $[a-z0-9_.-]i+
Comment = [;#*!] [^\n]*
LineEnd = "\n" / !.
_ = [ \t]*
