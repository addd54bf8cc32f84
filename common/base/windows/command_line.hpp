#pragma once

#include <string>
#include <vector>

namespace leasehold {

// The words of a command line after the program's name, as a C program would get them.
std::vector<std::string> arguments_in(const std::wstring& line);

}  // namespace leasehold
