/** The part of blessed that is used: its screen's painter, which sends only the cells that have changed. */
declare module 'blessed/lib/widgets/screen.js' {
  export type Cell = [attribute: number, text: string];
  export type Row = Cell[] & { dirty?: boolean };

  export interface Painter {
    lines: Row[];
    alloc(): void;
    draw(firstRow: number, lastRow: number): void;
  }

  const Screen: { prototype: Painter };
  export default Screen;
}
