// {COMMO}'s macro source: items in braces, and comment everywhere else. Every text parses; a broken item comes out
// as kind "broken", so that one run can report all of a file's errors.

File = Comment @(@Item Comment)*

Comment = [^{]*

Item = item:(Stop / Label / Function / Broken) {
  const { line, column } = location().start;
  return { ...item, line, column, written: text() };
}

Stop = "{}" { return { kind: 'function', name: 'stop', switches: {} }; }

Label = "{:" name:$[^{}\n ]+ " "* "}" { return { kind: 'label', name }; }

// One blank follows the name; every later blank is data.
Function = "{" name:$[^-{}\n :]+ switches:("-" @Switch*)? args:(" " @$[^{}\n]*)? "}" {
  return { kind: 'function', name, switches: Object.fromEntries(switches ?? []), args: args ?? undefined };
}

Switch = letter:[a-z]i digits:$[0-9]* { return [letter.toUpperCase(), digits ? Number(digits) : true]; }

Broken = "{" [^{}\n]* "}"? { return { kind: 'broken' }; }
