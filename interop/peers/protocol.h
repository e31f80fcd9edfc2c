/* The command line and the text lines that the C and C++ peers share; see README.md. */
#ifndef PROTOCOL_H
#define PROTOCOL_H

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KEY_SIZE = 129, BLOCKING_SECONDS = 60 };

static int peer_argc;
static char **peer_argv;

static inline void fail(const char *what) {
  fprintf(stderr, "peer: %s\n", what);
  _Exit(1);
}

static inline void read_arguments(int argc, char **argv, const char *version) {
  if (argc == 2 && strcmp(argv[1], "--version") == 0) puts(version), exit(0);
  if (argc < 3) fail("usage: peer pub|sub TOPIC [NAME=VALUE]...");
  peer_argc = argc;
  peer_argv = argv;
}

static inline int is_publisher(void) { return strcmp(peer_argv[1], "pub") == 0; }
static inline const char *topic_name(void) { return peer_argv[2]; }

/* NULL if it was not given. */
static inline const char *setting(const char *name) {
  size_t length = strlen(name);
  for (int i = 3; i < peer_argc; i++)
    if (strncmp(peer_argv[i], name, length) == 0 && peer_argv[i][length] == '=') return peer_argv[i] + length + 1;
  return NULL;
}

static inline int setting_is(const char *name, const char *value) {
  return setting(name) && strcmp(setting(name), value) == 0;
}

static inline int number(const char *name) { return setting(name) ? atoi(setting(name)) : 0; }

/* The position in LivelinessQosPolicyKind. */
static inline int liveliness_kind(void) {
  return setting_is("liveliness", "manual-by-topic") ? 2 : setting_is("liveliness", "manual-by-participant");
}

/* Prints a whole line, whichever thread calls. */
static inline void say(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  flockfile(stdout);
  vprintf(format, arguments);
  putchar('\n');
  fflush(stdout);
  funlockfile(stdout);
  va_end(arguments);
}

typedef struct {
  char verb[16];
  char key[KEY_SIZE];
  int numbers[3];
} Command;

/* False at the end of the input. */
static inline int read_command(Command *command) {
  char line[256];
  if (!fgets(line, sizeof line, stdin)) return 0;
  memset(command, 0, sizeof *command);
  int *n = command->numbers;
  sscanf(line, "%15s %128s %d %d %d", command->verb, command->key, &n[0], &n[1], &n[2]);
  return 1;
}

static inline int verb_is(const Command *command, const char *verb) { return strcmp(command->verb, verb) == 0; }

static inline unsigned char baggage_byte(unsigned seq, size_t index) { return (index + seq) % 251; }

static inline void say_keyed_seq(unsigned keyval, unsigned seq, const unsigned char *baggage, size_t length) {
  size_t intact = 0;
  while (intact < length && baggage[intact] == baggage_byte(seq, intact)) intact++;
  say("sample %u %u %lu%s", keyval, seq, (unsigned long)length, intact == length ? "" : " corrupt");
}

#endif
