/* unloader ROOT SEED: unloads the DLL while it holds a seat and a thread is in it, and then ends.
 */
#include <stdlib.h>
#include <windows.h>

typedef void* (*New)(const char*, const char*);
typedef int (*Act)(void*);

static const char* root;
static New make;
static Act acquire;
static Act give_back;

static DWORD WINAPI churn(void* unused) {
  for (void* seat = make("cad", root);;) {
    acquire(seat);
    give_back(seat);
  }
  return unused != NULL;
}

int main(int argc, char** argv) {
  HMODULE library = LoadLibraryA("leasehold.dll");
  if (argc != 3 || library == NULL) {
    return 2;
  }
  root = argv[1];
  srand((unsigned)strtoul(argv[2], NULL, 10) * 7919);
  make = (New)(void*)GetProcAddress(library, "leasehold_new");
  acquire = (Act)(void*)GetProcAddress(library, "leasehold_acquire");
  give_back = (Act)(void*)GetProcAddress(library, "leasehold_release");
  if (acquire(make("cad", root)) != 0) {
    return 1;
  }
  CreateThread(NULL, 0, churn, NULL, 0, NULL);
  FreeLibrary(library);
  Sleep(rand() % 100);
  if (rand() % 2) {
    ExitProcess(0);
  }
  return 0;
}
