/* A command to wrap: show WORD..., launch, or tick. */
#include <stdio.h>
#include <string.h>
#include <windows.h>

int main(int argc, char** argv) {
  if (argc > 1 && strcmp(argv[1], "show") == 0) {
    char line[4096];
    WideCharToMultiByte(CP_UTF8, 0, wcsstr(GetCommandLineW(), L"show"), -1, line, sizeof line, 0,
                        0);
    printf("%s|%s\n", line, getenv("LEASEHOLD_SEAT_MODE"));
    return 42;
  }
  if (argc > 1 && strcmp(argv[1], "launch") == 0) {
    STARTUPINFOA startup = {sizeof startup};
    PROCESS_INFORMATION made;
    char line[] = "command tick";
    return CreateProcessA(argv[0], line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &made) ? 3 : 1;
  }
  /* Until the file that TEST_STOP names appears, or for two minutes. */
  for (int count = 0;
       count < 2400 && GetFileAttributesA(getenv("TEST_STOP")) == INVALID_FILE_ATTRIBUTES;
       ++count) {
    fputs(".", stderr);
    fflush(stderr);
    Sleep(50);
  }
  return 0;
}
