import { WIDE_TAIL } from './cell.js';
import { Line } from './line.js';

function contentWidth(line: Line): number {
  let end = line.used;
  while (end > 0 && line.code(end - 1) === 0) end--;
  return end;
}

/** Wraps lines again for a new width, so that narrowing the window loses no text. */
export function reflow(lines: Line[], columns: number): Line[] {
  const result: Line[] = [];
  let open: Line | undefined;
  for (const line of lines) {
    const width = contentWidth(line);
    if (!open && !line.wrapped && width <= columns) {
      result.push(line.used > columns ? line.clone(columns) : line);
      continue;
    }
    let from = 0;
    do {
      if (!open) result.push((open = new Line(columns)));
      let to = Math.min(width, from + columns - open.used);
      if (line.code(to) === WIDE_TAIL) to--;
      open.copyFrom(line, from, to, open.used);
      from = to;
      open.wrapped = from < width || line.wrapped;
      if (from < width || !line.wrapped) open = undefined;
    } while (from < width);
  }
  return result;
}
