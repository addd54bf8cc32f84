/* For a compiler in Microsoft's mode. It has no C library, since Microsoft's cannot be had here. */
#include <leasehold/leasehold.h>

/* NOLINTNEXTLINE(readability-identifier-naming): the name is Windows's. */
__declspec(dllimport) void __stdcall ExitProcess(unsigned code);

void start(void) {
  leasehold_seat* seat = leasehold_new("cad", VENDOR_ROOT);
  const int is_good =
      leasehold_acquire(seat) == LEASEHOLD_OK && leasehold_valid_until(seat) == 4102444799;
  leasehold_free(seat);
  ExitProcess(is_good ? 0 : 1);
}
