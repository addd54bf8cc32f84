# shellcheck shell=bash
# clang-tidy on the sources that the plain build does not compile: those for Windows, those of the
# self-contained client alone, and the programs that tests build with other compilers.
tidy_apart() {
  local flags=$1
  shift
  # shellcheck disable=SC2016  # the inner shell expands these
  printf '%s\n' "$@" | xargs -d '\n' -n 1 -P "$(nproc)" sh -c \
    'clang-tidy-16 --quiet --config-file .clang-tidy "$1" -- -I. -Iclient/include $0' "$flags"
}

# Only these two libraries' headers, since the rest of /usr/include is Linux's.
mkdir -p build-lint/windows
ln -sfn -t build-lint/windows /usr/include/{fmt,nlohmann}
printf '#include "%s"\n' {common,client}/*/windows/*.cpp >build-lint/windows/all.cpp
mingw=$(dirname "$(x86_64-w64-mingw32-g++-posix -print-libgcc-file-name)")/include/c++
windows="--target=x86_64-w64-mingw32 -D_WIN32_WINNT=0x0A00"
tidy_apart "$windows -std=c++20 -DWIN32_LEAN_AND_MEAN -DUNICODE -isystem build-lint/windows \
  -nostdinc++ -isystem $mingw -isystem $mingw/x86_64-w64-mingw32" build-lint/windows/all.cpp
tidy_apart "$windows -DVENDOR_ROOT=0" tests/bindings/windows/*.c
tidy_apart -std=c++20 client/linking/linux/{old_glibc,unwind_tables}.cpp tests/hosts/programs/*.cpp
tidy_apart -std=gnu11 tests/hosts/programs/*.c tests/bindings/drivers/*.c
