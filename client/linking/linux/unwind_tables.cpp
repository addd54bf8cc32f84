// For the static library alone, whose link sends its unwinder's search for tables here. A program
// that is linked with -static has no index of them, and registers them with its own unwinder.

// NOLINTBEGIN(readability-identifier-naming): the names are the linker's.
extern "C" {

const void* __real__Unwind_Find_FDE(void* address, void* bases);
// archive.cmake renames this to the function above. Being weak, it makes no app need libgcc_s.
[[gnu::weak, gnu::visibility("default")]] const void* apps_own_search(void* address, void* bases);

const void* __wrap__Unwind_Find_FDE(void* address, void* bases) {
  const void* found = __real__Unwind_Find_FDE(address, bases);
  return found == nullptr && apps_own_search != nullptr ? apps_own_search(address, bases) : found;
}
}
// NOLINTEND(readability-identifier-naming)
