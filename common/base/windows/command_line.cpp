// A file of its own, so that the DLL does not load shell32.
#include "common/base/windows/command_line.hpp"

#include "common/base/system.hpp"
#include "common/base/windows/wide.hpp"

// After windows.h, which it needs.
#include <shellapi.h>

namespace leasehold {

std::vector<std::string> arguments_in(const std::wstring& line) {
  int count = 0;
  const std::shared_ptr<wchar_t*[]> words(CommandLineToArgvW(line.c_str(), &count), LocalFree);
  std::vector<std::string> arguments;
  for (int index = 1; index < count; ++index) {
    arguments.push_back(from_wide(words[index]));
  }
  return arguments;
}

std::vector<std::string> program_arguments(int /*argc*/, const char* const* /*argv*/) {
  return arguments_in(GetCommandLineW());
}

}  // namespace leasehold
