#include "common/protocol/exchange_file.hpp"

#include "common/base/encoding.hpp"
#include "common/base/pem_text.hpp"
#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"

namespace leasehold::protocol {
namespace {

std::string label_of(FileKind kind) { return "LEASEHOLD " + to_upper(file_kind_name(kind)); }

// The checksum tells damage in transit from a document that is not the vendor's. Line ends fill
// the last group of three, as mail software is apt to mangle base64's equals signs.
std::string with_checksum(std::string_view document) {
  std::string contents = fmt::format("{}\nsha256:{}\n", document, to_hex(crypto::sha256(document)));
  return contents.append((3 - contents.size() % 3) % 3, '\n');
}

}  // namespace

std::string ExchangeFile::write(const std::vector<std::string>& summary) const {
  std::string text;
  for (const std::string& line : summary) {
    text += printable(line) + "\n";
  }
  return text + "\n" + write_pem_block(label_of(kind), with_checksum(document));
}

Result<ExchangeFile> ExchangeFile::read(std::string_view bytes,
                                        std::initializer_list<FileKind> wanted) {
  const PemText text(bytes);
  for (const FileKind kind : wanted) {
    if (!text.has_block(label_of(kind))) {
      continue;
    }
    const auto contents = text.block(label_of(kind));
    if (!contents) {
      return fail(contents.error().code, "{}; get a new copy of the file",
                  contents.error().message);
    }
    std::string document = contents->substr(0, contents->find('\n'));
    if (*contents != with_checksum(document)) {
      return fail(
          "damaged",
          "it is damaged: characters were changed, added or lost; get a new copy of the file");
    }
    return ExchangeFile{kind, std::move(document)};
  }
  if (text.has_block(label_of(FileKind::request))) {
    return fail(
        "wrong_file",
        "this is a request, not a reply; send it to the vendor, and import what comes back");
  }
  if (text.has_block(label_of(FileKind::reply)) ||
      text.has_block(label_of(FileKind::revocations))) {
    return fail("wrong_file",
                "this is a reply or a revocation list, not a request; it is for "
                "'leasehold import' at the site");
  }
  return fail("wrong_file", "this is not a Leasehold exchange file: it has no BEGIN {} line",
              label_of(*wanted.begin()));
}

}  // namespace leasehold::protocol
