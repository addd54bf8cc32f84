#pragma once

#include <string>
#include <string_view>

#include "common/base/result.hpp"

namespace leasehold {

// Finds base64 blocks between BEGIN and END lines in text that went through mail or an editor.
// Only letters, digits, + and / are looked at, so wrapping, quoting, altered dashes and odd spaces
// make no difference.
class PemText {
 public:
  explicit PemText(std::string_view bytes);

  [[nodiscard]] bool has_block(std::string_view label) const;

  // The decoded contents of the first block with this label. The code is "missing", "cut_short"
  // or "damaged".
  [[nodiscard]] Result<std::string> block(std::string_view label) const;

 private:
  std::string letters_;
};

// Base64 in 64 columns between BEGIN and END lines.
std::string write_pem_block(std::string_view label, std::string_view contents);

}  // namespace leasehold
