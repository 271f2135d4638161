/* Paints at random with curses, then writes what curses believes is on the screen to the file argv[2]. */
#include <curses.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  FILE *out = argc > 2 ? fopen(argv[2], "w") : NULL;
  if (!out) return 2;
  srand(atoi(argv[1]));
  initscr();
  idlok(stdscr, TRUE);
  scrollok(stdscr, TRUE);
  for (int step = 0; step < 1500; step++) {
    int letter = 'a' + rand() % 26;
    move(rand() % (LINES - 1), rand() % COLS);
    attrset(rand() % 4 ? A_NORMAL : rand() % 2 ? A_REVERSE : A_BOLD);
    switch (rand() % 12) {
    case 0: clrtoeol(); break;
    case 1: insch(letter); break;
    case 2: delch(); break;
    case 3: insertln(); break;
    case 4: deleteln(); break;
    case 5: scrl(rand() % 5 - 2); break;
    case 6: for (int n = rand() % 40; n > 0; n--) addch(letter); break;
    default: for (int n = rand() % 30; n > 0; n--) addch('!' + rand() % 90);
    }
    move(LINES - 1, COLS - 1);
    clrtoeol();
    if (step % 3 == 2) refresh();
  }
  for (int y = 0; y < LINES; y++) {
    for (int x = 0; x < COLS; x++) fputc(mvinch(y, x) & A_CHARTEXT, out);
    fputc('\n', out);
  }
  return fclose(out);
}
