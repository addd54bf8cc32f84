#include "common/base/text.hpp"
#include "common/base/text_input.hpp"
#include "common/protocol/exchange_file.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace leasehold::testing {

void fuzz(std::string_view bytes) {
  using protocol::ExchangeFile;
  using protocol::FileKind;
  require(is_utf8(decode_text(bytes).text));
  static_cast<void>(
      ExchangeFile::read(bytes, {FileKind::request, FileKind::reply, FileKind::revocations}));

  // Whatever stands in the summary, the file is refused or gives its own document.
  const std::string document(90, 'd');
  const auto read = ExchangeFile::read(
      ExchangeFile{FileKind::reply, document}.write({std::string(bytes)}), {FileKind::reply});
  require(read ? read->document == document || bytes.size() > 100 : bytes.size() > 64);
}

}  // namespace leasehold::testing
