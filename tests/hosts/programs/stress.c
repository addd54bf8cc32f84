/* stress SEED exit|fork|exec|cancel: does that at a random moment, while threads are in the
 * library. */
#include <fcntl.h>
#include <pthread.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "seats.h"

extern char** environ;

static void ignore(leasehold_event event, const char* code, const char* message, void* context) {
  (void)event, (void)code, (void)message, (void)context;
}

static void* report_for_ever(void* seat) {
  for (;;) {
    leasehold_report_usage(seat, "pages", 1, NULL);
    pthread_testcancel();
  }
  return NULL;
}

/* Its cancellation is pending while it goes in and out of the library, and another thread forks. */
static void* set_while_cancelled(void* seat) {
  pthread_cancel(pthread_self());
  for (int round = 0; round < 20000; ++round) {
    leasehold_set(seat, "app_version", "1");
  }
  pthread_testcancel();
  return NULL;
}

static void* take_one(void* unused) {
  leasehold_seat* seat = new_seat();
  leasehold_on_event(seat, ignore, NULL);
  leasehold_acquire(seat);
  leasehold_free(seat);
  return unused;
}

/* Each on a new thread, since a thread's first use and its end take locks too. */
static void* take_for_ever(void* unused) {
  for (pthread_t thread; pthread_create(&thread, NULL, take_one, NULL) == 0;) {
    pthread_join(thread, NULL);
  }
  return unused;
}

static void* exit_now(void* unused) {
  (void)unused;
  exit(0);
}

static int status_of(pid_t child) {
  int status = 0;
  return waitpid(child, &status, 0) == child && status == 0 ? 0 : 1;
}

static int fork_and_take(void) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(40);
    exit(take_and_give_back());
  }
  return status_of(child);
}

/* posix_spawn runs no fork handler, so it may come at any instruction. */
static int spawn_and_count_descriptors(char* self) {
  char* words[] = {self, "0", "descriptors", NULL};
  pid_t child = 0;
  return posix_spawn(&child, self, NULL, NULL, words, environ) != 0 || status_of(child) != 0;
}

static int has_descriptors(void) {
  for (int number = 3; number < 64; ++number) {
    if (fcntl(number, F_GETFD) != -1) {
      printf("descriptor %d was inherited\n", number);
      return 1;
    }
  }
  return 0;
}

int main(int argc, char** argv) {
  if (argc != 3 || strcmp(argv[2], "descriptors") == 0) {
    return argc != 3 ? 2 : has_descriptors();
  }
  srand((unsigned)strtoul(argv[1], NULL, 10));
  pthread_t taker;
  pthread_t reporter;
  pthread_create(&taker, NULL, take_for_ever, NULL);
  leasehold_seat* seat = new_seat();
  if (rand() % 2 && leasehold_acquire(seat) != LEASEHOLD_OK) {
    puts(leasehold_error_message());
    return 1;
  }
  pthread_create(&reporter, NULL, report_for_ever, seat);

  int failures = 0;
  for (int round = 0; round < 3; ++round) {
    usleep(rand() % 8000);
    if (strcmp(argv[2], "fork") == 0) {
      failures += fork_and_take();
    } else if (strcmp(argv[2], "exec") == 0) {
      failures += spawn_and_count_descriptors(argv[0]);
    }
  }
  if (strcmp(argv[2], "cancel") == 0) {
    pthread_t setter;
    pthread_create(&setter, NULL, set_while_cancelled, seat);
    pthread_cancel(reporter);
    failures += fork_and_take();
    pthread_join(setter, NULL);
    pthread_join(reporter, NULL);
    failures += take_and_give_back();
  }
  if (failures == 0 && rand() % 2) {
    pthread_create(&reporter, NULL, exit_now, NULL);
    pause();
  }
  return failures;
}
