# Writes OUTPUT, a source file that holds FILES by their paths below ROOT. See leasehold_embed.
cmake_minimum_required(VERSION 3.22)
include("${CMAKE_CURRENT_LIST_DIR}/names.cmake")

set(rows "")
foreach(file IN LISTS FILES)
  file(RELATIVE_PATH name "${ROOT}" "${file}")
  file(READ "${file}" text)
  leasehold_rename(text)
  string(HEX "${text}" hex)
  string(LENGTH "${text}" size)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${hex}")
  string(APPEND rows "      {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"common/http/server/assets.hpp\"
namespace leasehold::web {
std::span<const http::Asset> ${FUNCTION}() {
  static constexpr http::Asset assets[] = {
${rows}  };
  return assets;
}
}
")
