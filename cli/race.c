#include "commands.h"
int command_race(int argc, char **argv) {
  (void)argv;
  return argc;
}
