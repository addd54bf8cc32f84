/* unloader SEED PLUGIN: loads and unloads a plug-in that holds seats, and exits at a random moment.
 * Threads that have been in the library end after it is unloaded. */
#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static sem_t called;
static sem_t unloaded;

static void* call(void* function) {
  if (((int (*)(void))function)() != 0) {
    _exit(1);
  }
  sem_post(&called);
  sem_wait(&unloaded);
  return NULL;
}

int main(int argc, char** argv) {
  if (argc != 3) {
    return 2;
  }
  srand((unsigned)strtoul(argv[1], NULL, 10));
  sem_init(&called, 0, 0);
  sem_init(&unloaded, 0, 0);
  for (int rounds = 1 + rand() % 3; rounds > 0; --rounds) {
    void* plugin = dlopen(argv[2], RTLD_NOW);
    if (plugin == NULL) {
      puts(dlerror());
      return 2;
    }
    pthread_t thread;
    pthread_create(&thread, NULL, call,
                   dlsym(plugin, rand() % 2 ? "plugin_take_seat" : "plugin_keep_seat"));
    sem_wait(&called);
    dlclose(plugin);
    /* Now and then for long enough that a renewal comes. */
    usleep(rand() % 40 == 0 ? 1100000 : rand() % 5000);
    sem_post(&unloaded);
    pthread_join(thread, NULL);
  }
  return 0;
}
