# Writes OUTPUT, a source file that holds FILES by their paths below ROOT. See leasehold_embed.
set(rows "")
foreach(file IN LISTS FILES)
  file(RELATIVE_PATH name "${ROOT}" "${file}")
  file(READ "${file}" hex HEX)
  file(SIZE "${file}" size)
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
