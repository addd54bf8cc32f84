// Answers each line of stdin by this build's crypto back end. Words are in base64url, with dots
// between them:
//   sha256.DATA, hmac.KEY.DATA   the digest
//   pem.KEY.MESSAGE.SIGNATURE    the key's id and whether it verifies, or bad_key; also jwk
//   text.BYTES                   the text that a file with them is read as
#include <iostream>

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
#include "common/base/text_input.hpp"
#include "common/crypto/digest.hpp"
#include "common/crypto/keys.hpp"

namespace leasehold {
namespace {

std::string answer(std::string_view line) {
  const auto words = split(line, '.');
  const auto word = [&](size_t index) { return from_base64url(words.at(index)).value(); };
  if (words[0] == "text") {
    return to_hex(decode_text(word(1)).text);
  }
  if (words[0] == "sha256" || words[0] == "hmac") {
    return to_hex(words[0] == "hmac" ? crypto::hmac_sha256(word(1), word(2))
                                     : crypto::sha256(word(1)));
  }
  const auto key = words[0] == "pem" ? crypto::PublicKey::from_pem(word(1))
                                     : crypto::PublicKey::from_jwk(*Json::parse(word(1)));
  if (!key) {
    return key.error().code;
  }
  return key->id() + (key->verifies(word(2), word(3)) ? " good" : " bad");
}

}  // namespace
}  // namespace leasehold

int main() {
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << leasehold::answer(line) << '\n';
  }
}
